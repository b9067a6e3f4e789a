// The map, with north up: the scenery is drawn once, and the rest anew for each moment.
// MapView also serves the live console, so only FlightMap may use the embedded flight.

const MAP_PADDING = 56;
const LEAST_SPAN_M = 100;

// What each thing looks like: its style, and its symbol.
const LOOKS = {
  aircraft: ["solid blue", "aircraft"],
  "its whole flight": ["line dotted blue", "stroke"],
  car: ["solid ink", "disc"],
  "other cars": ["hollow ink", "disc"],
  "rendezvous branch": ["line dashed green", "stroke"],
  "abort branch": ["line wide amber", "stroke"],
  "point of no return": ["solid red", "diamond"],
  "planned rendezvous": ["line green", "cross"],
  "landing site": ["hollow green", "pad"],
  "abort site": ["solid amber", "square"],
  start: ["hollow blue", "dot"],
  fence: ["line thin dashed red", "stroke"],
  "keep-out zone": ["zone red", "pad"],
};

/** Whether a legend should explain this name. */
const isOnMap = (scenery, name) =>
  ({ fence: scenery.fence_m, "keep-out zone": scenery.zones, "other cars": scenery.others })[name]?.length !== 0;

class MapView {
  /** Draws the streets, the airspace and the scale, so that all of `points_m` are in view. */
  constructor(svg, scenery, points_m) {
    Object.assign(this, { svg, scenery });
    svg.replaceChildren();
    this.fit(points_m);
    [this.ground, this.moving, this.furniture] = [1, 2, 3].map(() => draw(svg, "g"));
    this.drawStreets();
    for (const ring_m of scenery.fence_m) this.path(this.ground, ring_m, LOOKS.fence[0], "fence");
    for (const { name, rings_m } of scenery.zones) {
      const apart_m = rings_m.flatMap((ring_m) => [...ring_m, null]);
      this.path(this.ground, apart_m, LOOKS["keep-out zone"][0], name);
    }
    this.drawScaleBar();
  }

  fit(points_m) {
    const { width, height } = this.svg.getBoundingClientRect();
    const [[west, east], [south, north]] = [0, 1].map((axis) =>
      extent(points_m.filter(isKnown).map((point) => point[axis])),
    );
    const scale = Math.min(
      Math.max(width - 2 * MAP_PADDING, 1) / Math.max(east - west, LEAST_SPAN_M),
      Math.max(height - 2 * MAP_PADDING, 1) / Math.max(north - south, LEAST_SPAN_M),
    );
    Object.assign(this, { width, height, scale });
    this.toPixels = ([x, y]) => [
      width / 2 + scale * (x - (west + east) / 2),
      height / 2 - scale * (y - (south + north) / 2),
    ];
  }

  path(layer, points_m, style, name = "") {
    const d = pathThrough(points_m, this.toPixels);
    const path = draw(layer, "path", { d, class: style, "data-name": name });
    if (name) draw(path, "title", {}, name);
    return path;
  }

  symbol(name, point_m, [style, symbol] = LOOKS[name], turn_deg = 0) {
    if (!isKnown(point_m)) return;
    const transform = `translate(${this.toPixels(point_m)}) rotate(${turn_deg})`;
    const attributes = { d: SYMBOLS[symbol], class: style, transform, "data-name": name };
    draw(draw(this.moving, "path", attributes), "title", {}, name);
  }

  drawStreets() {
    const { main, side } = this.scenery.streets;
    if (!main.length && !side.length) return;
    for (const [lines_m, width_m] of [[side, 5], [main, 12]]) {
      const points_m = lines_m.flatMap((line_m) => [...line_m, null]);
      const strokeWidth = clamp(width_m * this.scale, width_m / 5, width_m * 2);
      const path = this.path(this.ground, points_m, "line faint");
      path.dataset.name = "streets";
      Object.assign(path.style, { strokeWidth, opacity: 0.38 });
    }
    const corner = { x: this.width - 48, y: this.height - 14, "text-anchor": "end" };
    draw(this.furniture, "text", { ...corner, class: "label muted" }, "© OpenStreetMap contributors");
  }

  drawScaleBar() {
    const length_m = roundStep(60 / this.scale);
    const [x, y] = [14, this.height - 14];
    const d = `M${x},${y - 5}v5h${length_m * this.scale}v-5`;
    const text = length_m < 1000 ? `${length_m} m` : `${length_m / 1000} km`;
    draw(this.furniture, "path", { d, class: "line thin ink" });
    draw(this.furniture, "text", { x: x + 5, y: y - 6, class: "label ink" }, text);
    const corner = { x: this.width - 12, y, "text-anchor": "end", class: "label muted" };
    draw(this.furniture, "text", corner, "N ↑");
  }

  drawWind(layer, { wind_mps, wind_doubt_mps }) {
    const speed_mps = Math.hypot(...wind_mps);
    const x = this.width - (speed_mps ? 42 : 12);
    const still = wind_doubt_mps ? "wind unknown" : "no wind";
    const text = speed_mps ? figure(speed_mps, 1, " m/s of wind") : still;
    draw(layer, "text", { x, y: 28, "text-anchor": "end", class: "label muted" }, text);
    if (!speed_mps) return;
    const transform = `translate(${x + 20},24) rotate(${bearing([0, 0], wind_mps)})`;
    draw(layer, "path", { d: "M0,11V-11m-5,6l5,-6l5,6", class: "line muted", transform });
  }

  showSites() {
    const { landing_site_m, abort_sites_m, start_m } = this.scenery;
    this.symbol("landing site", landing_site_m);
    for (const site_m of abort_sites_m) this.symbol("abort site", site_m);
    this.symbol("start", start_m);
  }

  showBand(route, progress_m) {
    const [low_m, median_m, high_m] = progress_m;
    const at = (each_m) => pointAlong(route, each_m);
    const isInside = (_, i) => low_m < route.progress_m[i] && route.progress_m[i] < high_m;
    const stretch_m = [at(low_m), ...route.points_m.filter(isInside), at(high_m)];
    this.path(this.moving, stretch_m, `line swath ${route.colour}`, "forecast");
    this.symbol("median forecast", at(median_m), [`hollow ${route.colour}`, "dot"]);
  }

  showPlan({ rendezvous_m, abort_m, target_m, others_m }) {
    for (const [name, car_m] of others_m) this.symbol(name, car_m, LOOKS["other cars"]);
    const branches = { "abort branch": abort_m, "rendezvous branch": rendezvous_m };
    for (const [name, points_m] of Object.entries(branches)) {
      if (points_m.length) this.path(this.moving, points_m, LOOKS[name][0], name);
    }
    this.symbol("planned rendezvous", target_m);
    this.symbol("point of no return", rendezvous_m[1] ?? abort_m[1]);
  }
}

class FlightMap extends MapView {
  constructor(isWhole) {
    const figureElement = document.getElementById("map");
    const readings = fillLegend(figureElement); // first, as the map takes the height that is left
    super(figureElement.querySelector("svg"), scenery, isWhole ? everything() : scene());
    Object.assign(this, readings);
    this.roads = new Map(
      routes.map((route) => [
        route,
        this.path(this.ground, route.points_m, `line ${route.colour}`, route.name),
      ]),
    );
    this.path(this.ground, trace.uas_m, LOOKS["its whole flight"][0]).style.opacity = 0.55;
    this.drawWind(this.furniture, scenery);
  }

  show(moment) {
    const { row, belief, uas_m, car_m } = moment;
    this.moving.replaceChildren();
    this.showProbabilities(moment.cycle);
    this.horizon.textContent = figure(belief?.bands.length ? belief.ahead_s : null, 0, " s");
    for (const band of belief?.bands ?? []) this.showBand(routes[band.route], band.progress_m);
    this.path(this.moving, [...trace.car_m.slice(0, row + 1), car_m], "line thin ink");
    this.path(this.moving, [...trace.uas_m.slice(0, row + 1), uas_m], "line blue");
    this.showSites();
    if (belief) this.showPlan(belief);
    this.symbol("car", car_m);
    this.symbol("aircraft", uas_m, LOOKS.aircraft, headingAt(row));
  }

  /** The likelier a route, the wider. The widest lie lowest, so that all show on a shared road. */
  showProbabilities(cycle) {
    const chance = (route) => route.probability[cycle] ?? 0;
    const depth = (route) => (route.isNamed && chance(route) ? chance(route) : 2);
    for (const route of [...routes].sort((a, b) => depth(b) - depth(a))) {
      const road = this.ground.insertBefore(this.roads.get(route), this.ground.lastChild);
      road.style.strokeWidth = 1.5 + 5 * chance(route);
      road.style.opacity = chance(route) ? 0.9 : 0.4;
    }
    namedRoutes.forEach((route, i) => {
      this.chances[i].textContent = figure(100 * (route.probability[cycle] ?? NaN), 0, "%");
    });
  }
}

/** Gives the elements that hold the forecast's horizon and the routes' chances. */
function fillLegend(figureElement) {
  figureElement.querySelector(".legend").replaceChildren();
  for (const [name, look] of Object.entries(LOOKS)) {
    if (isOnMap(scenery, name)) addToLegend(figureElement, name, ...look);
  }
  const horizon = addToLegend(figureElement, "90% forecast of the car in", "line swath muted");
  const chances = namedRoutes.map((route) =>
    addToLegend(figureElement, route.name, `line ${route.colour}`),
  );
  if (otherRoutes.length) addToLegend(figureElement, `${otherRoutes.length} more`, "line faint");
  for (const reading of [horizon, ...chances]) reading.textContent = "–";
  return { horizon, chances };
}

function pointAlong({ progress_m, points_m }, at_m) {
  const i = clamp(progress_m.findLastIndex((each_m) => each_m <= at_m), 0, points_m.length - 2);
  const share = clamp((at_m - progress_m[i]) / (progress_m[i + 1] - progress_m[i]) || 0, 0, 1);
  return points_m[i].map((value, axis) => value + share * (points_m[i + 1][axis] - value));
}

const bearing = (from, to) => (Math.atan2(to[0] - from[0], to[1] - from[1]) * 180) / Math.PI;

/** Degrees from north of the last metre flown. */
function headingAt(row) {
  const here_m = trace.uas_m[row];
  const isApart = (point_m, i) =>
    i < row && isKnown(point_m) && Math.hypot(point_m[0] - here_m[0], point_m[1] - here_m[1]) > 1;
  const earlier_m = isKnown(here_m) && trace.uas_m.findLast(isApart);
  return earlier_m ? bearing(earlier_m, here_m) : 0;
}

/** The flight, its plans, and the car for as long as the aircraft was after it. */
function scene() {
  const chased_m = trace.car_m.filter((_, i) => trace.seeking[i] && trace.phase[i] !== "waiting");
  return [
    ...trace.uas_m,
    ...(chased_m.length ? chased_m : trace.car_m),
    ...cycles.beliefs.flatMap((belief) => [...belief.rendezvous_m, ...belief.abort_m]),
    ...cycles.beliefs.filter((belief) => belief.abort_m.length).map((belief) => belief.target_m),
    scenery.landing_site_m,
  ];
}

function everything() {
  const roads_m = routes.flatMap((route) => route.points_m);
  const { fence_m, abort_sites_m } = scenery;
  return [...scene(), ...trace.car_m, ...roads_m, ...fence_m.flat(), ...abort_sites_m];
}
