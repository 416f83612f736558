// Curves of FrameHistory.points() against the frame number.

import { label, setChildren, svg } from "./dom.js";
import { number, percent, roundStep } from "./format.js";

const MARGIN = { left: 42, right: 6, top: 8, bottom: 20 };

// `minTop` keeps a curve of zeros, or of one rare loss, from filling the chart.
export const NSD = { field: "nsd", minTop: 2, format: (v) => number(v, 1), tick: number };
export const LOSS = {
  field: "loss",
  minTop: 0.02,
  format: percent,
  tick: (v) => `${number(100 * v)}%`,
};

const middle = (point) => (point.first + point.last) / 2;

function highest(points, { field, minTop }) {
  return Math.max(minTop, ...points.map((point) => point[field]).filter(Number.isFinite));
}

function frameScale(points, left, right) {
  const first = middle(points[0]);
  const span = middle(points.at(-1)) - first;
  return (frame) => (span ? left + ((frame - first) / span) * (right - left) : (left + right) / 2);
}

// The line and the area under it, both broken where frames or values are missing. A point
// with no neighbour is a dot.
function curve(points, field, x, y) {
  const runs = [];
  let previous = null;
  for (const point of points.filter((p) => Number.isFinite(p[field]))) {
    if (point.index - 1 !== previous) runs.push([]);
    runs.at(-1).push([x(middle(point)).toFixed(1), y(point[field]).toFixed(1)]);
    previous = point.index;
  }
  const line = runs.map((run) => `M${run.join("L")}`);
  const dots = runs.filter((run) => run.length === 1).map(([point]) => `M${point}h0`);
  const area = runs.map((run) => `M${run.join("L")}V${y(0)}H${run[0][0]}Z`);
  return [
    svg("path", { class: `area ${field}`, d: area.join("") }),
    svg("path", { class: `line ${field}`, d: line.join("") }),
    svg("path", { class: `dots ${field}`, d: dots.join("") }),
  ];
}

function frameLabels(points, x, width, baseline) {
  const [first, last] = [middle(points[0]), middle(points.at(-1))];
  const labelWidth = 7 * number(last).length + 40;
  const step = roundStep(Math.max(1, ((last - first) * labelWidth * 1.3) / width));
  const count = Math.floor(last / step) - Math.ceil(first / step) + 1;
  return Array.from({ length: count }, (_, i) => (Math.ceil(first / step) + i) * step)
    .filter((frame) => x(frame) > labelWidth / 2 + 20 && x(frame) < width - labelWidth / 2 + 18)
    .map((frame) => label(x(frame), baseline, "middle", number(frame)));
}

// One strip for each point, which shows its value under the pointer.
function tooltips(points, quantity, x, top, bottom) {
  const edges = points.map((point, i) => x((middle(point) + middle(points[i - 1] ?? point)) / 2));
  edges.push(x(middle(points.at(-1))));
  return points.map(({ first, last, [quantity.field]: value }, i) => {
    const box = { x: edges[i], y: top, width: edges[i + 1] - edges[i], height: bottom - top };
    const frames = first === last ? `Frame ${first}` : `Frames ${first} to ${last}`;
    const title = svg("title", {}, `${frames}: ${quantity.format(value)}`);
    return svg("rect", { class: "strip", ...box }, title);
  });
}

export function drawChart(chart, points, quantity) {
  const { width, height } = chart.getBoundingClientRect();
  if (points.length === 0) {
    setChildren(chart, [label(width / 2, height / 2, "middle", "No frame has ended yet.")]);
    return;
  }
  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  const peak = highest(points, quantity);
  const step = roundStep(Math.max(peak / 4, quantity.minTop / 2));
  const steps = Math.ceil(peak / step - 1e-9);
  const x = frameScale(points, MARGIN.left, right);
  const y = (value) => bottom - (value / (steps * step)) * (bottom - MARGIN.top);
  const rules = Array.from({ length: steps + 1 }, (_, i) => [
    svg("path", { class: "rule", d: `M${MARGIN.left},${Math.round(y(i * step)) + 0.5}H${right}` }),
    label(MARGIN.left - 7, y(i * step) + 4, "end", quantity.tick(i * step)),
  ]);
  setChildren(chart, [
    ...rules.flat(),
    label(MARGIN.left - 7, height - 4, "end", "frame"),
    ...frameLabels(points, x, width, height - 4),
    ...curve(points, quantity.field, x, y),
    ...tooltips(points, quantity, x, MARGIN.top, bottom),
  ]);
}

export function sparkline(points, quantity) {
  const [width, height] = [100, 22];
  const peak = highest(points, quantity);
  const y = (value) => height - 1 - (value / peak) * (height - 3);
  const box = {
    class: "sparkline",
    viewBox: `0 0 ${width} ${height}`,
    preserveAspectRatio: "none",
  };
  return svg("svg", box, ...curve(points, quantity.field, frameScale(points, 0, width), y));
}
