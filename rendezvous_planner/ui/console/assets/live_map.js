// The report's map, fed live. It moves only when something is about to leave it.

const COLOURED_ROUTES = 6;
const TRAIL_POINTS = 2000;
const TRAIL_STEP_M = 2;
const EDGE = 24; // pixels
const CLOSEST_M = 120; // from the middle of the view to its edge

class LiveMap {
  /** `names` are the things to explain in the legend. */
  constructor(scenery, names) {
    this.figure = byId("map");
    this.scenery = scenery;
    this.routes = scenery.routes.map((route, i) => ({
      ...route,
      colour: `route-${i % COLOURED_ROUTES}`,
    }));
    this.names = names.filter((name) => isOnMap(scenery, name));
    this.trails = { uas_m: [], car_m: [] };
    this.heading_deg = 0;
  }

  show(now, isWhole = false) {
    this.fillLegend(now);
    this.keepInView(isWhole ? this.everything(now) : this.scene(now), isWhole);
    const { view } = this;
    view.moving.replaceChildren();
    if (now.chances) this.showChances(now.chances);
    for (const band of now.belief?.bands ?? []) {
      if (band.route in now.chances) view.showBand(this.routes[band.route], band.progress_m);
    }
    if (now.driver !== this.driver) this.trails.car_m = [];
    this.driver = now.driver;
    view.path(view.moving, this.trail("car_m", now), "line thin ink");
    view.path(view.moving, this.trail("uas_m", now), "line blue");
    view.showSites();
    if (now.belief) view.showPlan(now.belief);
    else view.symbol("planned rendezvous", now.target_m);
    if (now.wind_mps) view.drawWind(view.moving, now);
    if (isKnown(now.uas_mps) && Math.hypot(...now.uas_mps) > 0.5) {
      this.heading_deg = bearing([0, 0], now.uas_mps);
    }
    view.symbol("car", now.car_m);
    view.symbol("aircraft", now.uas_m, LOOKS.aircraft, this.heading_deg);
  }

  fillLegend({ belief, chances = {} }) {
    this.figure.querySelector(".legend").replaceChildren();
    for (const name of this.names) addToLegend(this.figure, name, ...LOOKS[name]);
    const likeliest = Object.entries(chances).sort((a, b) => b[1] - a[1]);
    if (!likeliest.length) return;
    const horizon = addToLegend(this.figure, "90% forecast of the car in", "line swath muted");
    horizon.textContent = figure(belief.ahead_s, 0, " s");
    for (const [number, chance] of likeliest.slice(0, COLOURED_ROUTES)) {
      const { name, colour } = this.routes[number];
      addToLegend(this.figure, name, `line ${colour}`).textContent = figure(100 * chance, 0, "%");
    }
  }

  showChances(chances) {
    this.roads.forEach((road, number) => {
      const chance = chances[number] ?? 0;
      road.setAttribute("class", `line ${chance ? this.routes[number].colour : "muted"}`);
      Object.assign(road.style, { strokeWidth: 1.5 + 4 * chance, opacity: chance ? 0.85 : 0.4 });
    });
  }

  trail(name, now) {
    const [trail, here_m] = [this.trails[name], now[name]];
    const step_m = (from_m) => Math.hypot(here_m[0] - from_m[0], here_m[1] - from_m[1]);
    if (isKnown(here_m) && (!trail.length || step_m(trail.at(-1)) > TRAIL_STEP_M)) trail.push(here_m);
    if (trail.length > TRAIL_POINTS) trail.shift();
    return [...trail, here_m];
  }

  scene({ uas_m, car_m, target_m, belief }) {
    const planned_m = belief ? [...belief.rendezvous_m, ...belief.abort_m] : [];
    const points_m = [uas_m, car_m, target_m, ...planned_m, this.scenery.landing_site_m];
    const known_m = points_m.filter(isKnown);
    if (!known_m.length) return this.routes.flatMap((route) => route.points_m);
    const [east_m, north_m] = known_m[0];
    const around_m = [-CLOSEST_M, CLOSEST_M].map((step_m) => [east_m + step_m, north_m + step_m]);
    return [...known_m, ...around_m];
  }

  everything(now) {
    const { fence_m, abort_sites_m } = this.scenery;
    const roads_m = this.routes.flatMap((route) => route.points_m);
    return [...this.scene(now), ...roads_m, ...fence_m.flat(), ...abort_sites_m];
  }

  keepInView(points_m, isWhole) {
    const svg = this.figure.querySelector("svg");
    const { width, height } = svg.getBoundingClientRect();
    const isSame = this.view?.width === width && this.view.height === height;
    if (isSame && isWhole === this.isWhole && this.isWellFramed(points_m)) return;
    this.isWhole = isWhole;
    this.view = new MapView(svg, this.scenery, points_m);
    this.roads = this.routes.map((route) =>
      this.view.path(this.view.ground, route.points_m, "line muted", route.name),
    );
  }

  /** All are well inside, and they take up at least a third of the view one way or the other. */
  isWellFramed(points_m) {
    const pixels = points_m.map(this.view.toPixels);
    const axes = [this.view.width, this.view.height].map((size, axis) => {
      const [least, most] = extent(pixels.map((pixel) => pixel[axis]));
      return { isInside: least > EDGE && most < size - EDGE, isLarge: most - least > size / 3 };
    });
    return axes.every((axis) => axis.isInside) && axes.some((axis) => axis.isLarge);
  }
}
