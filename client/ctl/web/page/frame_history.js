// A cell's recent frame results, fetched as they come, and their means over spans of frames.

import { getFrames } from "./api.js";

// One minute of an NR cell.
const KEPT_FRAMES = 6000;

function summarise({ frame, nsd, packets_expired: lost, nr }) {
  // An NR packet can outlive its frame, so loss is a share of the packets that ended.
  return { frame, nsd, lost, ended: lost + (nr ? nr.packets_delivered : nsd) };
}

// Loss is NaN if no packet ended.
function mean(frames) {
  const sum = (field) => frames.reduce((total, frame) => total + frame[field], 0);
  return {
    first: frames[0].frame,
    last: frames.at(-1).frame,
    nsd: sum("nsd") / frames.length,
    loss: sum("lost") / sum("ended"),
  };
}

export class FrameHistory {
  #frames = [];
  #nextFrame = null;

  async catchUp(cell) {
    // Past 2^53 the number has been rounded, so the latest frames are fetched each time.
    const from = Number.isSafeInteger(this.#nextFrame) ? this.#nextFrame : null;
    if (from === cell.first_unfinished_frame) return;
    const { results, next_frame } = await getFrames(cell.cell_id, from);
    this.#nextFrame = next_frame;
    if (results.length === 0) return;
    // After a restart the cell may repeat frames, and the new results then replace the old.
    const older = this.#frames.filter(({ frame }) => frame < results[0].frame);
    const oldestKept = results.at(-1).frame - KEPT_FRAMES;
    this.#frames = [...older, ...results.map(summarise)].filter(({ frame }) => frame > oldestKept);
  }

  // The mean of the last `count` results, or null if there are none.
  recent(count) {
    const frames = this.#frames.slice(-count);
    return frames.length ? { ...mean(frames), count: frames.length } : null;
  }

  // About `maxPoints` means or fewer. Their spans are aligned, so a curve keeps its shape as it moves.
  points(maxPoints) {
    if (this.#frames.length === 0) return [];
    const width = Math.ceil((this.#frames.at(-1).frame - this.#frames[0].frame + 1) / maxPoints);
    const spans = new Map();
    for (const result of this.#frames) {
      const index = Math.floor(result.frame / width);
      if (!spans.has(index)) spans.set(index, []);
      spans.get(index).push(result);
    }
    return [...spans].map(([index, frames]) => ({ index, ...mean(frames) }));
  }
}
