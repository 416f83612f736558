// The list of cells, each with its NSD and loss.

import { byId, html, setChildren } from "./dom.js";
import { counted } from "./format.js";
import { LOSS, NSD, sparkline } from "./time_chart.js";

const SPARKLINE_POINTS = 40;
const list = byId("cell-list");
// Links are reused across polls, so that they keep the focus and no click is lost.
let links = new Map();

function trends({ history, recent }) {
  if (!recent) return [];
  const points = history.points(SPARKLINE_POINTS);
  const trend = (name, quantity) => {
    const value = html("b", {}, quantity.format(recent[quantity.field]));
    return html("div", {}, sparkline(points, quantity), `${name} `, value);
  };
  return [trend("NSD", NSD), trend("Loss", LOSS)];
}

function describe(tracked) {
  const { cell_id, config, device_count } = tracked.cell;
  const activity = html(
    "span",
    { class: "status", "data-activity": tracked.activity },
    tracked.activity,
  );
  return [
    html("div", { class: "title" }, html("strong", { title: cell_id }, cell_id), activity),
    html("div", {}, `${config.nr ? "NR" : "Paper"} · ${counted(device_count, "device")}`),
    html("div", { class: "trends" }, ...trends(tracked)),
  ];
}

// `cells` maps ids to TrackedCells.
export function showCellList(cells, chosenId) {
  const linkTo = (id) => links.get(id) ?? html("a", { href: `#${encodeURIComponent(id)}` });
  links = new Map([...cells.keys()].map((id) => [id, linkTo(id)]));
  for (const [id, link] of links) {
    link.setAttribute("aria-current", id === chosenId);
    setChildren(link, describe(cells.get(id)));
  }
  setChildren(list, [...links.values()]);
}

// Frames are fetched only for these cells, which limits the calls in a poll.
export function cellsInSight() {
  const view = list.getBoundingClientRect();
  return [...links.keys()].filter((id) => {
    const { top, bottom, left, right } = links.get(id).getBoundingClientRect();
    return bottom > view.top && top < view.bottom && right > view.left && left < view.right;
  });
}
