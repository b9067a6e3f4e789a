// What the charts and the map draw with. Text only ever enters the page as a text node.

const DATA = JSON.parse(document.getElementById("data").textContent);

function draw(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function add(parent, tag, text = "") {
  const element = document.createElement(tag);
  element.textContent = text;
  return parent.appendChild(element);
}

const isKnown = (point) => Boolean(point) && point.every(Number.isFinite);
const zip = (xs, ys) => xs.map((x, i) => [x, ys[i]]);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** The least and the greatest of the finite values; 0 and 1 if there are none. */
function extent(values) {
  const finite = values.filter(Number.isFinite);
  if (!finite.length) return [0, 1];
  return [finite.reduce((a, b) => Math.min(a, b)), finite.reduce((a, b) => Math.max(a, b))];
}

/** The least of 1, 2 and 5 times a power of ten that is no less than `rough`. */
function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
}

function figure(value, decimals, unit = "") {
  if (!Number.isFinite(value)) return "–";
  return (Number(value.toFixed(decimals)) + 0).toFixed(decimals).replace("-", "−") + unit;
}

/** A path through points, broken wherever one is unknown. A lone point shows as a speck. */
function pathThrough(points, toPixels) {
  const steps = points.map((point, i) => {
    if (!isKnown(point)) return "";
    const place = toPixels(point).map((value) => clamp(value, -1e6, 1e6).toFixed(1));
    return isKnown(points[i - 1]) ? `L${place}` : `M${place}h0`;
  });
  return steps.join("");
}

const SYMBOLS = {
  aircraft: "M0,-9L7,7L0,3.5L-7,7Z",
  disc: "M-6,0a6,6 0 1,0 12,0a6,6 0 1,0 -12,0",
  dot: "M-4,0a4,4 0 1,0 8,0a4,4 0 1,0 -8,0",
  diamond: "M0,-7L7,0L0,7L-7,0Z",
  square: "M-4,-4h8v8h-8Z",
  pad: "M-8,-8h16v16h-16Z",
  cross: "M-5,-5L5,5M-5,5L5,-5",
  stroke: "M-9,0H9",
};

/** Adds an entry to a figure's legend, and gives the element that holds its reading. */
function addToLegend(figureElement, label, style, symbol = "stroke") {
  const entry = add(figureElement.querySelector(".legend"), "li");
  const key = draw(entry, "svg", { viewBox: "-10 -9 20 18", "aria-hidden": true });
  draw(key, "path", { d: SYMBOLS[symbol], class: style });
  add(entry, "bdi", label);
  return add(entry, "b");
}

/** Drawings are in pixels, so that text keeps its size: they are made anew for each width. */
function drawAtEachWidth(drawAll) {
  let width = document.body.clientWidth;
  drawAll();
  addEventListener("resize", () => {
    if (document.body.clientWidth === width) return;
    width = document.body.clientWidth;
    drawAll();
  });
}
