// The received powers of one group's members, in decoding order.

import { byId, html, setChildren, setText } from "./dom.js";
import { counted, hexId, number, resourceName } from "./format.js";
import { orderColour } from "./order_colours.js";

// The interference plus noise at the time that the member is decoded.
const interferenceDb = (grant) => grant.received_db - grant.sinr_db;

function place({ decision, group }, config) {
  const range = (name, first, count) =>
    count === 1 ? `${name} ${first}` : `${name}s ${first}–${first + count - 1}`;
  const parts = [
    `Frame ${number(decision.frame)}`,
    `slot ${decision.slot}`,
    range(resourceName(config), group.first_prb, group.prb_count),
  ];
  if (group.symbol_count < 14) parts.push(range("symbol", group.first_symbol, group.symbol_count));
  return `${parts.join(", ")}: ${counted(group.grants.length, "device")}`;
}

function member(grant, index, position) {
  const details = [
    `SINR ${number(grant.sinr_db, 1, "dB")}`,
    `sent ${number(grant.power_dbm, 1, "dBm")}`,
  ];
  if (grant.mcs !== null) details.push(`MCS ${grant.mcs}`);
  details.push(number(grant.bits, 0, "bits"));
  const name = html("span", { title: hexId(grant.device_id) }, `Device ${grant.device_id}`);
  if (grant.transmission > 0)
    name.append(html("small", {}, ` retransmission ${grant.transmission}`));
  const bar = html("i", {
    style: { width: position(grant.received_db), background: orderColour(index) },
  });
  const tick = html("i", { class: "tick", style: { left: position(interferenceDb(grant)) } });
  return html(
    "li",
    {},
    html("div", { class: "title" }, name, html("b", {}, number(grant.received_db, 1, "dB"))),
    html("div", { class: "bar" }, bar, tick),
    html("small", {}, details.join(" · ")),
  );
}

// `tile` is null if there is no group to show.
export function showGroup(tile, config) {
  const grants = tile?.group.grants ?? [];
  const levels = grants.flatMap((grant) => [grant.received_db, interferenceDb(grant)]);
  // The bars start below the noise, so that a member at or under it still has one.
  const lowDb = Math.min(0, ...levels) - 2;
  const highDb = Math.max(10, ...levels) + 1;
  const position = (db) => `${(100 * (db - lowDb)) / (highDb - lowDb)}%`;
  setText(byId("group-place"), tile ? place(tile, config) : "No group to show.");
  setChildren(
    byId("group-members"),
    grants.map((grant, index) => member(grant, index, position)),
  );
  byId("group-legend").hidden = !tile;
}
