// The scale and the axes of the grid of slots. Each decision is a column, and each PRB a row.

import { label, svg } from "./dom.js";
import { number, resourceName, roundStep } from "./format.js";

const MARGIN = { left: 42, right: 2, top: 2, bottom: 34 };
// So that a new cell's first slots are not stretched over the whole width.
const MIN_COLUMNS = 10;
const DIGIT_WIDTH = 7;

// y() clamps to the span, so a group outside it has zero height.
export function gridScale({ width, height }, columns, firstPrb, endPrb) {
  const bottom = height - MARGIN.bottom;
  const columnWidth = (width - MARGIN.left - MARGIN.right) / Math.max(columns, MIN_COLUMNS);
  const rowHeight = (bottom - MARGIN.top) / (endPrb - firstPrb);
  const x = (column) => MARGIN.left + column * columnWidth;
  const y = (prb) => bottom - (Math.min(Math.max(prb, firstPrb), endPrb) - firstPrb) * rowHeight;
  return { width, bottom, firstPrb, endPrb, columnWidth, rowHeight, x, y };
}

// "D", "S" or "U". BigInt, because the product can pass 2^53.
function slotKind({ nr, slots_per_frame }, { frame, slot }) {
  const pattern = nr?.tdd_pattern || "U";
  return pattern[(BigInt(frame) * BigInt(slots_per_frame) + BigInt(slot)) % BigInt(pattern.length)];
}

const follows = (earlier, later, config) =>
  (later.frame - earlier.frame) * config.slots_per_frame + later.slot - earlier.slot === 1;

export function slotAxis({ x, bottom, columnWidth }, decisions, config) {
  const axis = svg("g", {}, label(MARGIN.left - 7, bottom + 14, "end", "slot"));
  const labelStep = roundStep(Math.max(1, 18 / columnWidth));
  const size = { width: columnWidth - 1, height: bottom - MARGIN.top };
  decisions.forEach((decision, column) => {
    const kind = slotKind(config, decision);
    axis.append(
      kind === "U"
        ? svg("rect", { class: "uplink", x: x(column) + 0.5, y: MARGIN.top, ...size })
        : label(x(column + 0.5), bottom / 2, "middle", kind),
    );
    if (decision.slot % labelStep === 0) {
      axis.append(label(x(column + 0.5), bottom + 14, "middle", decision.slot));
    }
    if (column > 0 && !follows(decisions[column - 1], decision, config)) {
      axis.append(svg("path", { class: "skip", d: `M${x(column)},0V${bottom + 16}` }));
    }
  });
  return axis;
}

export function frameAxis({ x, bottom, width }, decisions) {
  const axis = svg("g", {}, label(MARGIN.left - 7, bottom + 29, "end", "frame"));
  // Labels are placed from the right, so that only the partial frame at the left can lack one.
  let freeUntilX = width;
  for (let column = decisions.length - 1; column >= 0; column--) {
    const { frame } = decisions[column];
    if (decisions[column - 1]?.frame === frame) continue;
    const text = number(frame);
    const fits = x(column) + DIGIT_WIDTH * text.length + 8 <= freeUntilX;
    const tick = `M${x(column)},${bottom + 3}v${fits ? 28 : 13}`;
    if (column > 0) axis.append(svg("path", { class: "frame-start", d: tick }));
    if (!fits) continue;
    axis.append(label(x(column) + 5, bottom + 29, "start", text));
    freeUntilX = x(column);
  }
  return axis;
}

export function prbAxis({ y, firstPrb, endPrb, rowHeight, bottom }, config) {
  const name = label(0, 0, "middle", resourceName(config));
  name.setAttribute("transform", `translate(9 ${bottom / 2}) rotate(-90)`);
  const axis = svg("g", {}, name);
  const step = roundStep(Math.max(1, 28 / rowHeight));
  for (let prb = Math.ceil(firstPrb / step) * step; prb < endPrb; prb += step) {
    axis.append(label(MARGIN.left - 7, y(prb + 0.5) + 4, "end", prb));
  }
  return axis;
}
