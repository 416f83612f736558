// The devices that lost the most packets, each with its reason and explanation.

import { byId, html, setChildren, setText } from "./dom.js";
import { counted, hexId, number, percent } from "./format.js";
import { reasonTag } from "./loss_reasons.js";

const COLUMNS = [
  { name: "Lost", text: (d) => number(d.lost) },
  { name: "Loss", text: (d) => percent(d.lost / (d.lost + d.delivered)) },
  { name: "Delivered", text: (d) => `${number(d.delivered)} of ${number(d.offered)}` },
  { name: "SNR", text: (d) => number(d.snr_db, 1, "dB") },
  { name: "Power", text: (d) => number(d.power_dbm, 1, "dBm") },
  { name: "MCS", text: (d) => number(d.mcs), isNrOnly: true },
  { name: "BLER", text: (d) => percent(d.bler) },
  { name: "Delay", text: (d) => number(d.mean_delay_slots, 1, "slots") },
];

function deviceRows(device, columns) {
  const figures = html(
    "tr",
    {},
    html("th", { scope: "row", title: hexId(device.device_id) }, device.device_id),
    html("td", { class: "words" }, reasonTag(device.reason)),
    ...columns.map(({ text }) => html("td", {}, text(device))),
  );
  const explanation = html(
    "td",
    { class: "explanation", colspan: columns.length + 1 },
    device.explanation,
  );
  return html("tbody", {}, figures, html("tr", {}, html("td"), explanation));
}

export function showDevices({ devices, device_count }, config) {
  const columns = COLUMNS.filter(({ isNrOnly }) => config.nr || !isNrOnly);
  const head = html(
    "tr",
    {},
    ...["Device", "Reason"].map((name) => html("th", { class: "words" }, name)),
    ...columns.map(({ name }) => html("th", {}, name)),
  );
  const rows = devices.length
    ? [html("thead", {}, head), ...devices.map((device) => deviceRows(device, columns))]
    : [html("caption", { class: "hint" }, "The cell has no devices yet.")];
  const shown = devices.length < device_count ? `${number(devices.length)} of ` : "";
  const summary = `${shown}${counted(device_count, "device")}, most lost packets first`;
  setText(byId("device-summary"), devices.length ? summary : "");
  setChildren(byId("devices"), rows);
}
