// A pair of axes in a figure, and the marks that can be put between them.

const MARGIN = { left: 56, right: 14, top: 16, bottom: 20 };

class Axis {
  /** Spans `values`, between two pixel positions, with about one tick in every `spacing`. */
  constructor({ values, unit, padding = 0 }, from, to, spacing) {
    const [least, most] = extent(values);
    const room = most - least > 1e-6 ? padding * (most - least) : 1;
    Object.assign(this, { unit, from, to, low: least - room, high: most + room });
    this.step = roundStep((this.high - this.low) / Math.max(Math.abs(to - from) / spacing, 2));
  }

  toPixel(value) {
    return this.from + ((value - this.low) / (this.high - this.low)) * (this.to - this.from);
  }

  toValue(pixel) {
    return this.low + ((pixel - this.from) / (this.to - this.from)) * (this.high - this.low);
  }

  ticks() {
    const first = Math.ceil(this.low / this.step);
    const count = Math.floor(this.high / this.step) - first + 1;
    const decimals = Math.max(0, -Math.floor(Math.log10(this.step)));
    return Array.from({ length: count }, (_, i) => (first + i) * this.step).map((value) => ({
      pixel: this.toPixel(value),
      text: figure(value, decimals, this.unit),
    }));
  }
}

class Chart {
  /** Empties the figure with this id. `x` and `y` each give `values` to span, and a `unit`. */
  constructor(id, x, y) {
    this.figure = document.getElementById(id);
    this.svg = this.figure.querySelector("svg");
    this.svg.replaceChildren();
    this.figure.querySelector(".legend").replaceChildren();
    const { width, height } = this.svg.getBoundingClientRect();
    this.x = new Axis(x, MARGIN.left, width - MARGIN.right, 55);
    this.y = new Axis({ padding: 0.06, ...y }, height - MARGIN.bottom, MARGIN.top, Math.max(height / 10, 17));
    this.toPixels = ([across, up]) => [this.x.toPixel(across), this.y.toPixel(up)];
    this.headingsEnd = 0;
    this.drawGrid(width);
    this.marks = draw(this.svg, "g");
  }

  drawGrid(width) {
    const { x, y, svg } = this;
    for (const { pixel, text } of y.ticks()) {
      draw(svg, "path", { d: `M${x.from},${pixel}H${x.to}`, class: "grid" });
      draw(svg, "text", { x: x.from - 6, y: pixel + 4, "text-anchor": "end" }, text);
    }
    for (const { pixel, text } of x.ticks()) {
      const anchor = pixel > width - 22 ? "end" : "middle";
      draw(svg, "path", { d: `M${pixel},${y.from}v4`, class: "line thin faint" });
      draw(svg, "text", { x: pixel, y: y.from + 16, "text-anchor": anchor }, text);
    }
  }

  /** With a label, it also enters the legend, and gives the element that holds its reading. */
  line(xs, ys, style, label) {
    draw(this.marks, "path", { d: pathThrough(zip(xs, ys), this.toPixels), class: `line ${style}` });
    return label === undefined ? null : addToLegend(this.figure, label, `line ${style}`);
  }

  level(y, style, label) {
    return this.line([this.x.low, this.x.high], [y, y], style, label);
  }

  upright(x, style, label) {
    return this.line([x, x], [this.y.low, this.y.high], style, label);
  }

  band(xs, lows, highs, colour) {
    const outline = [...zip(xs, lows), ...zip(xs, highs).reverse()].filter(isKnown);
    draw(this.marks, "path", { d: pathThrough(outline, this.toPixels), class: `area ${colour}` });
  }

  dots(xs, ys, colour) {
    for (const [cx, cy] of zip(xs, ys).filter(isKnown).map(this.toPixels)) {
      draw(this.marks, "circle", { cx, cy, r: 4, class: `solid ${colour}` });
    }
  }

  /** Text above the plot, at `x`. It gives way to the one before, or is left out. */
  heading(x, text) {
    const label = draw(this.marks, "text", { y: MARGIN.top - 5 }, text);
    const width = label.getComputedTextLength();
    const [pixel, last] = [this.x.toPixel(x), this.x.to + MARGIN.right - width];
    const left = Math.max(Math.min(pixel - width / 2, last), this.headingsEnd);
    if (left > Math.min(pixel + 6, last)) return label.remove();
    label.setAttribute("x", left);
    this.headingsEnd = left + width + 6;
  }
}
