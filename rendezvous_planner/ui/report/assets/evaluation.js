// The charts of an evaluation. The page leaves out the figures that have no data.

const PERCENT = { values: [0, 100], unit: "%" };
const HORIZON_COLOURS = ["blue", "green", "violet"];

const percents = (shares) => shares.map((share) => 100 * (share ?? NaN));

function dottedLine(chart, xs, ys, colour, label) {
  chart.line(xs, ys, colour, label);
  chart.dots(xs, ys, colour);
}

function drawSweep(id, sweep) {
  const xs = sweep.value_kj;
  if (!xs.length) return;
  const chart = new Chart(id, { values: xs, unit: " kJ", padding: 0.04 }, PERCENT);
  const [lows, highs] = [0, 1].map((end) => percents(sweep.interval.map((each) => each[end])));
  chart.upright(sweep.own_kj, "thin dashed muted");
  chart.heading(sweep.own_kj, "this mission");
  chart.band(xs, lows, highs, "green");
  dottedLine(chart, xs, percents(sweep.delivered), "green", "delivered, with its 95% interval");
  dottedLine(chart, xs, percents(sweep.below_reserve), "red", "landed below the reserve");
}

function drawChances({ start = [], commit = [] }) {
  if (!start.length && !commit.length) return;
  const chart = new Chart("came-true", PERCENT, PERCENT);
  chart.band([0, 10, 90, 100], [0, 0, 80, 90], [10, 20, 100, 100], "ink");
  addToLegend(chart.figure, "within 10 points", "area ink", "pad");
  for (const [bands, colour, label] of [
    [start, "blue", "at the start"],
    [commit, "green", "at the commit"],
  ]) {
    const column = (name) => percents(bands.map((band) => band[name]));
    if (bands.length) dottedLine(chart, column("given"), column("delivered"), colour, label);
  }
}

function drawErrors({ scores, paper_scores: paper }) {
  const curves = [
    [scores.horizon_s, scores.error_m, "blue", "this forecast"],
    [scores.horizon_s, scores.constant_velocity_error_m, "muted", "constant velocity"],
    [scores.horizon_s, scores.history_alone_error_m, "violet", "history alone"],
    [paper.horizon_s, paper.error_m, "amber", "the paper's model"],
  ].filter(([xs]) => xs.length);
  const chart = new Chart(
    "error",
    { values: scores.horizon_s, unit: " s", padding: 0.04 },
    { values: [0, ...curves.flatMap(([, errors_m]) => errors_m)], unit: " m" },
  );
  for (const curve of curves) dottedLine(chart, ...curve);
}

function drawCalibration({ levels, scores, paper_scores: paper }) {
  const chart = new Chart("calibration", PERCENT, PERCENT);
  const colourOf = (i) => HORIZON_COLOURS[i % HORIZON_COLOURS.length];
  chart.line([0, 100], [0, 100], "thin ink", "calibrated");
  scores.shares_below.forEach((shares, i) => {
    chart.line(percents(levels), percents(shares), colourOf(i), `${scores.horizon_s[i]} s ahead`);
  });
  paper.shares_below.forEach((shares, i) => {
    chart.line(percents(levels), percents(shares), `thin dashed ${colourOf(i)}`);
  });
  if (paper.horizon_s.length) {
    addToLegend(chart.figure, "the paper's model", "line thin dashed muted");
  }
}

drawAtEachWidth(() => {
  drawChances(DATA.chances);
  drawSweep("by-kappa", DATA.by_kappa);
  drawSweep("by-battery", DATA.by_battery);
  if (!DATA.scores.horizon_s.length) return;
  drawErrors(DATA);
  drawCalibration(DATA);
});

for (const { rows: [headings, ...rows] } of document.querySelectorAll(".stacks")) {
  for (const cell of rows.flatMap((row) => [...row.cells])) {
    cell.dataset.heading = headings.cells[cell.cellIndex].textContent.trim();
  }
}
