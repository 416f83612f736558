// The chosen cell: fetches its decisions and devices, fills the panels, and can be paused.

import { getDecisions, getDevices } from "./api.js";
import { showDevices } from "./device_table.js";
import { byId, html, setChildren, setMessage, setText } from "./dom.js";
import { counted, resourceName } from "./format.js";
import { showGroup } from "./group_powers.js";
import { showLossReasons } from "./loss_reasons.js";
import { SlotGrid } from "./slot_grid.js";
import { LOSS, NSD, drawChart } from "./time_chart.js";

const CHART_POINTS = 120;

function facts({ config, pending_config, device_count, agent_device_count }) {
  const { nr } = config;
  return [
    nr ? "NR cell" : "The paper's cell",
    config.policy,
    counted(config.resource_blocks, resourceName(config)),
    nr && `${nr.subcarrier_spacing_khz} kHz`,
    nr && (nr.tdd_pattern ? `TDD ${nr.tdd_pattern}` : "FDD"),
    nr?.half_slots && "half slots",
    `groups of up to ${config.max_group}`,
    counted(device_count, "device"),
    agent_device_count > 0 && `${agent_device_count} with an agent`,
    pending_config && "an update waits for the next frame",
  ].filter(Boolean);
}

export class CellView {
  #tracked = null;
  #isPaused = false;
  // The displayed data, kept to redraw it after a resize while paused.
  #shown = null;
  #grid = new SlotGrid({ onShow: showGroup, onChoose: () => this.#setPaused(true) });

  constructor() {
    byId("pause").addEventListener("click", () => this.#setPaused(!this.#isPaused));
    for (const select of [byId("slot-count"), byId("device-count")]) {
      select.addEventListener("change", () => {
        this.#setPaused(false);
        this.refresh();
      });
    }
    new ResizeObserver(() => this.#drawFigures()).observe(byId("grid"));
  }

  // Null hides the view. Until refresh() ends, the panels of the earlier cell are invisible.
  choose(tracked) {
    if (tracked === this.#tracked) return;
    this.#tracked = tracked;
    this.#shown = null;
    this.#setPaused(false);
    byId("cell").hidden = !tracked;
    byId("cell").classList.add("loading");
    if (tracked) this.#showHeader(tracked.cell);
  }

  async refresh() {
    const tracked = this.#tracked;
    if (!tracked || this.#isPaused) return;
    const [decisions, devices] = await Promise.allSettled([
      getDecisions(tracked.cell.cell_id, byId("slot-count").value),
      getDevices(tracked.cell.cell_id, byId("device-count").value),
    ]);
    if (tracked !== this.#tracked || (this.#isPaused && this.#shown)) return;
    // Keep showing the last data. The next poll of the cell list reports a lost connection.
    if (this.#shown && [decisions, devices].some(({ reason }) => reason?.isConnectionLoss)) return;

    const { cell, history, recent, framesError } = tracked;
    const points = history.points(CHART_POINTS);
    this.#shown = {
      config: cell.config,
      points,
      recent,
      decisions: decisions.value?.decisions ?? [],
    };
    setMessage(byId("frames-error"), framesError);
    setMessage(byId("decisions-error"), decisions.reason?.message ?? "");
    setMessage(byId("devices-error"), devices.reason?.message ?? "");
    byId("grid").classList.toggle("failed", !decisions.value);
    byId("devices").hidden = byId("reasons").hidden = !devices.value;
    this.#showHeader(cell);
    this.#drawFigures();
    showDevices(devices.value ?? { devices: [], device_count: 0 }, cell.config);
    showLossReasons(devices.value?.cell_losses ?? []);
    byId("cell").classList.remove("loading");
  }

  #showHeader(cell) {
    setText(byId("cell-name"), cell.cell_id);
    setChildren(
      byId("cell-facts"),
      facts(cell).map((fact) => html("li", {}, fact)),
    );
  }

  #drawFigures() {
    if (!this.#shown) return;
    const { config, points, recent, decisions } = this.#shown;
    for (const quantity of [NSD, LOSS]) {
      const panel = byId(quantity.field);
      setText(panel.querySelector(".value"), quantity.format(recent?.[quantity.field]));
      setText(panel.querySelector(".span"), recent ? `last ${counted(recent.count, "frame")}` : "");
      drawChart(panel.querySelector(".chart"), points, quantity);
    }
    this.#grid.show(config, decisions);
  }

  #setPaused(isPaused) {
    this.#isPaused = isPaused;
    setText(byId("pause"), isPaused ? "Resume" : "Pause");
    byId("pause").classList.toggle("paused", isPaused);
  }
}
