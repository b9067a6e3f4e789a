// The one time that the slider, the play button, the map and the charts all share.

const PLAY_S = 25; // about how long a whole flight takes to play
const KEY_STEPS_S = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

const [slider, playButton, zoomButton, readout] = ["slider", "play", "zoom", "now"].map((id) =>
  document.getElementById(id),
);
let views = [];
let animation = null;

function seek(wanted_s) {
  const moment = momentAt(clamp(wanted_s, 0, DATA.duration_s));
  slider.value = moment.time_s;
  readout.replaceChildren();
  add(readout, "b", figure(moment.time_s, 1, " s"));
  readout.append(` ${trace.phase[moment.row]}`);
  slider.setAttribute("aria-valuetext", readout.textContent);
  for (const view of views) view.show(moment);
}

function pause() {
  cancelAnimationFrame(animation);
  animation = null;
  playButton.textContent = "Play";
}

function play() {
  const from_s = slider.valueAsNumber < DATA.duration_s ? slider.valueAsNumber : 0;
  const [began_ms, pace] = [performance.now(), Math.max(DATA.duration_s / PLAY_S, 1)];
  const step = () => {
    const time_s = from_s + (pace * (performance.now() - began_ms)) / 1000;
    seek(time_s);
    if (time_s < DATA.duration_s) animation = requestAnimationFrame(step);
    else pause();
  };
  playButton.textContent = "Pause";
  step();
}

function jump(time_s) {
  pause();
  seek(time_s);
}

function drawAll() {
  const timeCharts = [energyChart, chanceChart, riskChart, probabilityChart, distanceChart].map(
    (make) => make(),
  );
  for (const chart of timeCharts) {
    chart.svg.onpointerdown = chart.svg.onpointermove = (pointer) => {
      if (pointer.buttons === 1) jump(chart.timeUnder(pointer));
    };
  }
  views = [...timeCharts, new DeviationChart()];
  // The map takes its height from the charts, whose legends grow with their readings.
  seek(slider.valueAsNumber);
  views.push(new FlightMap(zoomButton.getAttribute("aria-pressed") === "true"));
  seek(slider.valueAsNumber);
}

/** The middle of the time with both branches planned shows the most; failing that, the decision. */
function openingTime() {
  const planned_s = cycles.time_s.filter((_, i) => cycles.beliefs[i].rendezvous_m.length);
  return planned_s[Math.floor(planned_s.length / 2)] ?? DATA.decision.time_s ?? 0;
}

slider.max = DATA.duration_s;
slider.value = openingTime();
slider.oninput = () => jump(slider.valueAsNumber);
slider.onkeydown = (key) => {
  if (!(key.key in KEY_STEPS_S)) return;
  key.preventDefault();
  jump(slider.valueAsNumber + KEY_STEPS_S[key.key]);
};
playButton.onclick = () => (animation === null ? play() : pause());
zoomButton.onclick = () => {
  zoomButton.setAttribute("aria-pressed", zoomButton.getAttribute("aria-pressed") !== "true");
  drawAll();
};
for (const event of events) event.button.onclick = () => jump(event.time_s);
drawAtEachWidth(drawAll);
