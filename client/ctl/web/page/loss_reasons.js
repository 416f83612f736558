// The names of the reasons for a loss, and a cell's losses by reason.

import { byId, html, setChildren, setText } from "./dom.js";
import { counted, number, percent } from "./format.js";

export function reasonTag(reason) {
  const words = reason === "none" ? "no loss" : reason.replaceAll("_", " ");
  return html("span", { class: "reason", "data-reason": reason }, words);
}

export function showLossReasons(losses) {
  const total = losses.reduce((sum, { packets }) => sum + packets, 0);
  const rows = losses.map(({ reason, packets }) => {
    const amount = html(
      "span",
      {},
      html("small", {}, `${percent(packets / total)} `),
      html("b", {}, number(packets)),
    );
    return html(
      "li",
      { "data-reason": reason },
      html("div", { class: "title" }, reasonTag(reason), amount),
      html("div", { class: "bar" }, html("i", { style: { width: `${(100 * packets) / total}%` } })),
    );
  });
  setText(byId("reason-summary"), total ? counted(total, "packet") : "");
  setChildren(
    byId("reason-list"),
    total ? rows : [html("li", { class: "hint" }, "No packet has been lost.")],
  );
}
