// Shows whether the page is live, when the connection was lost, and when it was restored.

import { byId, setText } from "./dom.js";
import { clock, duration } from "./format.js";

let lostAt = null;

function showStatus(state, text) {
  document.body.dataset.connection = state;
  setText(byId("connection"), text);
}

function showBanner(text) {
  setText(byId("banner-text"), text);
  byId("banner").hidden = false;
}

export function showConnected(address) {
  setText(byId("server-address"), address);
  showStatus("up", "Connected");
  if (lostAt === null) return;
  // The notice stays until it is dismissed, so that a short outage is not missed.
  showBanner(
    `The connection came back at ${clock(Date.now())}, after ${duration(Date.now() - lostAt)}.`,
  );
  lostAt = null;
}

export function showDisconnected(error) {
  lostAt ??= Date.now();
  showStatus("down", "Disconnected");
  const since = `since ${clock(lostAt)}`;
  if (error.status === 0) {
    showBanner(`No connection to noma-ctl ${since}. Start noma-ctl web again on this port.`);
  } else if (error.status === 503) {
    showBanner(`No connection to the scheduler ${since}: ${error.message}`);
  } else {
    showBanner(`The cells cannot be listed ${since}: ${error.message}`);
  }
}

byId("banner-dismiss").addEventListener("click", () => (byId("banner").hidden = true));
