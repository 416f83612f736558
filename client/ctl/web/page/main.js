// Polls noma-ctl, and shows the cell that the address names after its "#".

import { getCells } from "./api.js";
import { cellsInSight, showCellList } from "./cell_list.js";
import { CellView } from "./cell_view.js";
import { showConnected, showDisconnected } from "./connection.js";
import { byId, setMessage } from "./dom.js";
import { TrackedCell } from "./tracked_cell.js";

const POLL_MS = 1000;

const view = new CellView();
const seenIds = new Set();
// Maps ids to TrackedCells; null until the first answer.
let cells = null;
let wake = () => {};

// Cell ids have no character that an address escapes.
const chosenId = () => location.hash.slice(1);

function track(cell) {
  seenIds.add(cell.cell_id);
  const known = cells?.get(cell.cell_id);
  // A different uid means that the cell was recreated.
  if (known?.cell.uid !== cell.uid) return new TrackedCell(cell);
  known.update(cell);
  return known;
}

function whyNoCell(id) {
  if (seenIds.has(id)) return `The cell "${id}" was deleted.`;
  if (id) return `The scheduler has no cell "${id}".`;
  return "The scheduler has no cells yet. One appears here as soon as noma-ctl create makes it.";
}

function showChoice() {
  if (!cells) return;
  if (!chosenId() && cells.size) history.replaceState(null, "", `#${[...cells.keys()][0]}`);
  const id = chosenId();
  document.title = id ? `${id} · noma` : "noma";
  showCellList(cells, id);
  setMessage(byId("notice"), cells.has(id) ? "" : whyNoCell(id));
  view.choose(cells.get(id) ?? null);
}

async function poll() {
  let listing;
  try {
    listing = await getCells();
  } catch (error) {
    showDisconnected(error);
    return;
  }
  showConnected(listing.server);
  cells = new Map(listing.cells.map((cell) => [cell.cell_id, track(cell)]));
  showChoice();
  await cells.get(chosenId())?.fetchFrames();
  await view.refresh();
  const others = cellsInSight().filter((id) => id !== chosenId());
  await Promise.all(others.map((id) => cells.get(id).fetchFrames()));
  showCellList(cells, chosenId());
}

addEventListener("hashchange", () => {
  showChoice();
  wake();
});

// One poll at a time, so that a slow scheduler is not asked more often than it answers.
for (;;) {
  const woken = new Promise((resolve) => (wake = resolve));
  await poll().catch(reportError);
  setTimeout(wake, POLL_MS);
  await woken;
}
