// The operator's page.

const ORDER_PATIENCE_MS = 8000;
// The values of a node's diagnostics that tell the health of a link.
const OF_A_LINK = /^(sender|rate_hz|age_s|accuracy_m|\w+_interval_s|(refused|not flown|dropped \w+):)/;

let liveMap = null;

async function begin(scenery) {
  const names = Object.keys(LOOKS).filter((name) => name !== "its whole flight");
  liveMap = new LiveMap(scenery, names);
  byId("orders").replaceChildren();
  const first = await load("invitation");
  const all = [first, ...first.others];
  byId("whose").replaceChildren(...all.map(({ name }) => new Option(name)));
  byId("whose").hidden = all.length === 1;
  byId("whose").onchange = ({ target }) => invite(all[target.selectedIndex]);
  invite(first);
}

function invite({ link, code, app_url, remark }) {
  Object.assign(byId("link"), { href: link, textContent: link });
  byId("code").src = code;
  byId("for-apps").hidden = !app_url;
  setText("app-url", app_url);
  setText("remark", remark);
}

function show(state) {
  document.title = `${state.headline} · ${state.mission}`;
  setText("mission", state.mission);
  showOrders(state.orders);
  byId("checks").replaceChildren();
  for (const { name, passed, cause } of state.checks) addRow("checks", name, passed, cause);
  byId("parts").replaceChildren();
  for (const { name, problem, values } of state.parts) {
    const row = addRow("parts", name, !problem, problem || "ok");
    const shown = Object.entries(values).filter(([key]) => OF_A_LINK.test(key));
    if (shown.length) add(row, "small", shown.map((pair) => pair.join(" ")).join(" · "));
  }
  liveMap.show(state.map, byId("zoom").getAttribute("aria-pressed") === "true");
}

function addRow(list, name, passed, text) {
  const row = add(byId(list), "li");
  row.className = passed ? "passed" : "failed";
  add(row, "b", name);
  add(row, "span", text);
  return row;
}

/** The buttons are kept, as one that is replaced under a finger loses the press. */
function showOrders(orders) {
  for (const order of orders) {
    const button = byId(order.name) ?? add(byId("orders"), "button", order.label);
    Object.assign(button, { id: order.name, type: "button", disabled: !order.is_offered });
    button.onclick = () => (order.question ? ask(order) : give(order));
  }
}

function ask(order) {
  setText("question-text", order.question);
  setText("yes", order.label);
  byId("yes").onclick = () => {
    byId("question").close();
    give(order);
  };
  byId("question").showModal();
}

async function give({ name, label }) {
  const say = (text, isRefused = false) => {
    setText("answer", `${label} ${text}`);
    byId("answer").classList.toggle("refused", isRefused);
  };
  say("was sent…");
  byId("abort").disabled = false; // the answer may be lost although the aircraft is leaving
  try {
    const response = await request(`${HERE}/${name}`, { method: "POST" }, ORDER_PATIENCE_MS);
    if (response.ok) return say("was accepted.");
    const why = response.status === 409 ? (await response.json()).refusal : await response.text();
    say(`failed: ${why}`, true);
  } catch {
    say("got no answer, and may or may not have arrived.", true);
  }
}

byId("no").onclick = () => byId("question").close();
byId("zoom").onclick = ({ target }) =>
  target.setAttribute("aria-pressed", target.getAttribute("aria-pressed") !== "true");
follow(begin, show);
