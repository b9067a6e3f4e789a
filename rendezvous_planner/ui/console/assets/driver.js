// The driver's page. It speaks its headlines while sharing, as a driver should watch the road.

const REPORT_TO = HERE.replace(/\/driver$/, "");
const MOST_UNDER_WAY = 3; // on a bad link, later fixes are skipped rather than queued
const WHY_NO_POSITION = {
  1: "Location is not allowed for this page. Allow it in the browser's settings.",
  2: "The phone has no position. Turn location on, and give it a view of the sky.",
  3: "The phone has given no position for a while.",
};

let [liveMap, watch, wakeLock, spoken, underWay] = [null, null, null, "", 0];
// The name outlasts a reload, which would otherwise look like a second phone.
sessionStorage.sender ??= `page-${Math.random().toString(36).slice(2, 6)}`;

function begin(scenery) {
  byId("map").hidden = !scenery;
  liveMap = scenery && new LiveMap(scenery, ["car", "aircraft", "planned rendezvous"]);
}

function show(state) {
  byId("sharing").hidden = !state.can_share;
  byId("notes").hidden = watch === null;
  liveMap?.show(state.map);
  if (watch !== null && state.headline !== spoken) {
    navigator.vibrate?.(200);
    window.speechSynthesis?.speak(new SpeechSynthesisUtterance(state.headline));
  }
  spoken = state.headline;
}

function say(text, isBad = false) {
  setText("shared", text);
  byId("shared").classList.toggle("refused", isBad);
}

async function send({ timestamp, coords: { latitude, longitude, accuracy, speed, heading } }) {
  if (underWay >= MOST_UNDER_WAY) return;
  const coords = { latitude, longitude, accuracy, speed, heading };
  const body = JSON.stringify({ id: sessionStorage.sender, timestamp, coords });
  underWay += 1;
  const response = await request(REPORT_TO, { method: "POST", body }).catch(() => null);
  underWay -= 1;
  if (watch === null) return;
  if (response?.ok) say(`Sharing, to within ${figure(accuracy, 0, " m")}. Keep this page in front.`);
  else say("Your position is not getting through.", true);
}

function fail(error) {
  if (error.code === error.PERMISSION_DENIED) setSharing(false);
  say(WHY_NO_POSITION[error.code], true);
}

/** A hidden page gets no positions, and loses its lock. */
async function keepAwake() {
  if (watch === null || document.hidden) return;
  wakeLock = await navigator.wakeLock?.request("screen").catch(() => null);
}

function setSharing(isOn) {
  if (watch !== null) navigator.geolocation.clearWatch(watch);
  const options = { enableHighAccuracy: true, maximumAge: 0, timeout: 10_000 };
  watch = isOn ? navigator.geolocation.watchPosition(send, fail, options) : null;
  byId("share").setAttribute("aria-pressed", isOn);
  setText("share", isOn ? "Stop sharing" : "Share my position");
  say(isOn ? "Waiting for a position…" : "Not sharing.");
  if (isOn) keepAwake();
  else wakeLock?.release();
}

if (!isSecureContext) {
  byId("share").disabled = true;
  say("A browser shares its position only over HTTPS. Ask for a link with https://.", true);
}
byId("share").onclick = () => setSharing(watch === null);
document.addEventListener("visibilitychange", keepAwake);
follow(begin, show);
