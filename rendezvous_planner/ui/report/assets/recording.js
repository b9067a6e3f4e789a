// The embedded flight: what was where, and what was believed, at any moment.

const { trace, cycles, scenery } = DATA;
const NAMED_ROUTES = 6; // the others are drawn in grey

/** The last of the rising `values` at or before `value`; -1 if there is none. */
function indexAt(values, value) {
  let [low, high] = [-1, values.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (values[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The point at `key`, on straight lines between `points`, which lie at the rising `keys`. */
function pointAt(keys, points, key) {
  const index = Math.max(indexAt(keys, key), 0);
  const [from, to] = [points[index], points[index + 1]];
  if (!isKnown(from) || !isKnown(to)) return from;
  const share = clamp((key - keys[index]) / (keys[index + 1] - keys[index]) || 0, 0, 1);
  return from.map((value, axis) => value + share * (to[axis] - value));
}

function momentAt(time_s) {
  const cycle = indexAt(cycles.time_s, time_s);
  return {
    time_s,
    cycle,
    row: Math.max(indexAt(trace.time_s, time_s), 0),
    belief: cycles.beliefs[cycle],
    uas_m: pointAt(trace.time_s, trace.uas_m, time_s),
    car_m: pointAt(trace.time_s, trace.car_m, time_s),
  };
}

/** The routes in the mission's order. The likeliest over the whole flight get a colour. */
const routes = (() => {
  const all = scenery.routes.map((route, number) => ({
    ...route,
    probability: cycles.probability[number],
    risk_kj: cycles.risk_kj[number],
    weight: cycles.probability[number].reduce((sum, each) => sum + each, 0),
    colour: "faint",
  }));
  const likeliest = [...all].sort((a, b) => b.weight - a.weight).slice(0, NAMED_ROUTES);
  all
    .filter((route) => likeliest.includes(route))
    .forEach((route, rank) => Object.assign(route, { isNamed: true, colour: `route-${rank}` }));
  return all;
})();
const namedRoutes = routes.filter((route) => route.isNamed);
const otherRoutes = routes.filter((route) => !route.isNamed);

const events = [...document.querySelectorAll("[data-time]")].map((button) => ({
  button,
  label: button.dataset.label,
  time_s: Number(button.dataset.time),
}));
