// The charts beside the map. Each has `show(moment)`, which moves it to that moment.

const BAND_SIGMAS = 1.645; // 90% of a Gaussian

/** Values against time, with the flight's events, a cursor, and readings in the legend. */
class TimeChart extends Chart {
  constructor(id, y, decimals) {
    super(id, { values: [0, DATA.duration_s || 1], unit: " s" }, y);
    Object.assign(this, { decimals, readings: [] });
    for (const event of events) this.upright(event.time_s, "thin dotted muted");
    const d = `M0,${this.y.from}V${this.y.to}`;
    this.cursor = draw(this.svg, "path", { d, class: "line thin ink cursor" });
    this.svg.classList.add("seekable");
  }

  /** `source` is `trace` or `cycles`, whichever has a time for each of the values. */
  series(source, values, style, label) {
    const inside = source.time_s.map((each) => clamp(each, this.x.low, this.x.high));
    const element = this.line(inside, values, style, label);
    if (!element) return;
    const widest = Math.max(...extent(values).map((each) => this.reading(each).length));
    element.style.minWidth = `${widest}ch`;
    this.readings.push({ element, values, key: source === trace ? "row" : "cycle" });
  }

  routeSeries(valuesOf) {
    for (const route of otherRoutes) this.series(cycles, valuesOf(route), "thin faint");
    for (const route of namedRoutes) this.series(cycles, valuesOf(route), route.colour, route.name);
  }

  limit(value, label) {
    this.level(value, "thin dashed red", label).textContent = this.reading(value);
  }

  reading(value) {
    return figure(value, this.decimals, this.y.unit);
  }

  timeUnder(pointer) {
    return this.x.toValue(pointer.clientX - this.svg.getBoundingClientRect().left);
  }

  show(moment) {
    this.cursor.setAttribute("transform", `translate(${this.x.toPixel(moment.time_s)})`);
    for (const { element, values, key } of this.readings) {
      element.textContent = this.reading(values[moment[key]]);
    }
  }
}

function energyChart() {
  const ways = [
    [cycles.after_turning_kj, "thin muted", "after turning back now"],
    [cycles.after_abort_kj, "amber", "after the abort branch"],
    [cycles.after_rendezvous_kj, "green", "after the rendezvous branch"],
  ];
  const values = [...trace.energy_kj, DATA.reserve_kj, ...ways.flatMap(([each]) => each)];
  const chart = new TimeChart("energy", { values, unit: " kJ" }, 1);
  chart.series(trace, trace.energy_kj, "blue", "remaining");
  for (const way of ways) chart.series(cycles, ...way);
  chart.limit(DATA.reserve_kj, "reserve");
  for (const event of events) chart.heading(event.time_s, event.label);
  return chart;
}

function chanceChart() {
  const chart = new TimeChart("chance", { values: [0, 100], unit: "%" }, 0);
  chart.series(cycles, cycles.chance.map((each) => 100 * (each ?? NaN)), "green", "chance");
  return chart;
}

function riskChart() {
  const { decision, kappa_kj } = DATA;
  const values = [...cycles.risk_kj.flat(), kappa_kj, decision.risk_kj];
  const chart = new TimeChart("risk", { values, unit: " kJ" }, 1);
  chart.routeSeries((route) => route.risk_kj);
  chart.limit(kappa_kj, "κ");
  chart.dots([decision.time_s], [decision.risk_kj], "ink");
  if (decision.risk_kj !== null) addToLegend(chart.figure, "decision", "solid ink", "dot");
  return chart;
}

function probabilityChart() {
  const chart = new TimeChart("probability", { values: [0, 100], unit: "%" }, 0);
  chart.routeSeries((route) => route.probability.map((each) => 100 * (each ?? NaN)));
  return chart;
}

function distanceChart() {
  const chart = new TimeChart("distance", { values: [0, ...trace.distance_m], unit: " m" }, 0);
  chart.series(trace, trace.distance_m, "blue", "aircraft to car");
  return chart;
}

/** The Gaussian process at one moment, on axes that fit every moment. */
class DeviationChart extends Chart {
  constructor() {
    const curves = cycles.beliefs.map(({ deviation_mps: [speeds, means, stds] }) => {
      const edge = (sign) => means.map((mean, i) => (mean ?? NaN) + sign * (stds[i] ?? NaN));
      return { speeds, means, lows: edge(-BAND_SIGMAS), highs: edge(BAND_SIGMAS) };
    });
    super(
      "deviation",
      { values: curves.flatMap((each) => each.speeds), unit: " m/s" },
      { values: [0, ...curves.flatMap((each) => [...each.lows, ...each.highs])], unit: " m/s" },
    );
    this.curves = curves;
    addToLegend(this.figure, "faster by", "line ink");
    addToLegend(this.figure, "90% band", "area ink", "pad");
  }

  show(moment) {
    const curve = this.curves[moment.cycle];
    this.marks.replaceChildren();
    this.level(0, "thin muted");
    if (!curve) return;
    this.band(curve.speeds, curve.lows, curve.highs, "ink");
    this.line(curve.speeds, curve.means, "ink");
  }
}
