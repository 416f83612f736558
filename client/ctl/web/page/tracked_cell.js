// What the page knows of one cell across polls.

import { FrameHistory } from "./frame_history.js";

const IDLE_AFTER_MS = 4000;

export class TrackedCell {
  history = new FrameHistory();
  // Why the last fetch of frames failed; empty if it did not.
  framesError = "";
  #hasAdvanced = false;
  #advancedAt = performance.now();

  constructor(cell) {
    this.cell = cell;
  }

  update(cell) {
    if (JSON.stringify(cell.last_report) !== JSON.stringify(this.cell.last_report)) {
      this.#hasAdvanced = true;
      this.#advancedAt = performance.now();
    }
    this.cell = cell;
  }

  async fetchFrames() {
    try {
      await this.history.catchUp(this.cell);
      this.framesError = "";
    } catch (error) {
      if (!error.isConnectionLoss) this.framesError = error.message;
    }
  }

  // Empty until the page has watched for long enough to tell.
  get activity() {
    if (!this.cell.last_report) return "no reports";
    if (performance.now() - this.#advancedAt > IDLE_AFTER_MS) return "idle";
    return this.#hasAdvanced ? "running" : "";
  }

  // The mean of the last second of an NR cell, or of the last round of the paper's.
  get recent() {
    const { nr, frames_per_round } = this.cell.config;
    return this.history.recent(nr ? 100 : frames_per_round);
  }
}
