// What both pages do: keep asking for the state, and never pass off an old one as new.

const POLL_MS = 250;
const PATIENCE_MS = 2500;
const HERE = location.pathname.replace(/\/$/, "");

const byId = (id) => document.getElementById(id);
const pause = (time_ms) => new Promise((resolve) => setTimeout(resolve, time_ms));

/** Changes nothing that is right already, so that a screen reader does not repeat it. */
function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

function request(path, options = {}, patience_ms = PATIENCE_MS) {
  return fetch(path, { ...options, signal: AbortSignal.timeout(patience_ms) });
}

async function load(name, patience_ms) {
  const response = await request(`${HERE}/${name}`, {}, patience_ms);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** Calls `begin` with the scenery whenever the server is a new one, and `show` with each state. */
async function follow(begin, show) {
  let [edition, state, heard_ms] = [null, null, performance.now()];
  setInterval(() => showSilence(performance.now() - heard_ms, state), POLL_MS);
  for (;;) {
    try {
      state = await load("state");
      if (state.edition !== edition) await begin(await load("scenery", 60_000));
      edition = state.edition;
      showStory(state);
      show(state);
      heard_ms = performance.now();
    } catch (error) {
      console.debug(error); // the banner says so, if it lasts
    }
    await pause(POLL_MS);
  }
}

function showSilence(silent_ms, state) {
  const isLost = silent_ms > PATIENCE_MS;
  byId("lost").hidden = !isLost;
  document.body.classList.toggle("is-lost", isLost && !state?.is_over);
  const lost = "No connection. What is shown is old; a flight goes on without this page.";
  setText("lost", state?.is_over ? "The flight is over, and the connection has closed." : lost);
}

function showStory({ headline, detail, tone, figures, notes }) {
  byId("story").className = tone;
  setText("headline", headline);
  setText("detail", detail);
  byId("figures").replaceChildren();
  for (const [label, value, remark] of figures) {
    const entry = add(byId("figures"), "div");
    add(entry, "dt", label);
    const reading = add(entry, "dd");
    add(reading, "strong", value);
    reading.append(remark);
  }
  byId("notes").replaceChildren();
  for (const note of notes) add(byId("notes"), "p", note).className = "note";
}
