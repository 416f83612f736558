// The last slots as a grid of PRBs against time. A group is a tile with a band for each member.

import { byId, html, label, setChildren, setText, svg } from "./dom.js";
import { counted, number, resourceName } from "./format.js";
import { frameAxis, gridScale, prbAxis, slotAxis } from "./grid_axes.js";
import { ORDER_COLOURS, orderColour } from "./order_colours.js";

const SYMBOLS = 14;
// More rows than this are too thin to tell apart, so a wide carrier is shown in parts.
const MAX_ROWS = 56;

// The bands slant, since upright or level ones would look like shares of time or of frequency.
const BAND_DIRECTIONS = { wide: { x2: 1.15, y2: 0.23 }, tall: { x2: 0.12, y2: 1.1 } };

// The fills for tiles with that many members.
function bands(members) {
  const stop = (index, at) =>
    svg("stop", { offset: (index + at) / members, "stop-color": orderColour(index) });
  const stops = () =>
    Array.from({ length: members }, (_, i) => [stop(i, 0.02), stop(i, 0.98)]).flat();
  return Object.entries(BAND_DIRECTIONS).map(([shape, direction]) =>
    svg("linearGradient", { id: `${shape}-${members}`, ...direction }, ...stops()),
  );
}

const isRetransmission = (grant) => grant.transmission > 0;

// Positive if group `a` illustrates NOMA better. Retransmissions rank low: one needs only the SINR
// that its block still lacks, so its power does not match its place in the decoding order.
const compareAsExamples = (a, b) =>
  b.grants.some(isRetransmission) - a.grants.some(isRetransmission) ||
  a.grants.length - b.grants.length ||
  a.prb_count * a.symbol_count - b.prb_count * b.symbol_count;

export class SlotGrid {
  #grid = byId("grid");
  #span = byId("prb-span");
  #config = null;
  #decisions = [];
  // One {decision, group, box} for each visible group, by time and then by PRB.
  #tiles = [];
  #userChoice = null;
  #chosen = null;
  #outline = svg("g", { class: "chosen" });
  #onShow;
  #onChoose;

  // onShow(tile, config) gets the outlined tile, or null. onChoose() is called when
  // the user picks one.
  constructor({ onShow, onChoose }) {
    this.#onShow = onShow;
    this.#onChoose = onChoose;
    // Not "click", which is lost if a poll redraws the grid while the button is down.
    this.#grid.addEventListener("pointerdown", ({ target }) => {
      this.#choose(this.#tiles[target.dataset.tile]);
    });
    this.#grid.addEventListener("keydown", (event) => this.#move(event));
    this.#span.addEventListener("change", () => this.#draw());
  }

  show(config, decisions) {
    this.#config = config;
    this.#decisions = decisions;
    this.#offerSpans();
    this.#draw();
  }

  #offerSpans() {
    const total = this.#config.resource_blocks;
    const parts = Math.ceil(total / MAX_ROWS);
    const rows = Math.ceil(total / parts);
    const option = (first, end) =>
      html(
        "option",
        { value: `${first} ${end}` },
        `${resourceName(this.#config)}s ${first}–${end - 1}`,
      );
    const options = Array.from({ length: parts }, (_, i) =>
      option(i * rows, Math.min(total, (i + 1) * rows)),
    );
    setChildren(this.#span, [...options, option(0, total)]);
    this.#span.hidden = parts === 1;
  }

  #draw() {
    const [config, decisions] = [this.#config, this.#decisions];
    const span = this.#span.value.split(" ").map(Number);
    const scale = gridScale(this.#grid.getBoundingClientRect(), decisions.length, ...span);
    const axes = [
      slotAxis(scale, decisions, config),
      frameAxis(scale, decisions),
      prbAxis(scale, config),
    ];
    this.#tiles = this.#layOut(scale);
    const sizes = new Set(this.#tiles.map(({ group }) => group.grants.length));
    const message = decisions.length
      ? "No grants in these slots."
      : "No slot has been decided yet.";
    this.#grid.replaceChildren(
      svg("defs", {}, ...[...sizes].flatMap(bands)),
      ...(decisions.length ? axes : []),
      ...this.#tiles.map((tile, index) => this.#drawTile(tile, index)),
      this.#tiles.length
        ? this.#outline
        : label(scale.width / 2, scale.bottom / 2, "middle", message),
    );
    this.#describe(Math.max(0, ...sizes));
    this.#showChosen();
  }

  #layOut({ x, y, columnWidth, rowHeight }) {
    const [gapX, gapY] = [Math.min(3, columnWidth / 10), Math.min(2, rowHeight / 7)];
    const tiles = this.#decisions.flatMap((decision, column) =>
      decision.groups.map((group) => {
        const top = y(group.first_prb + group.prb_count);
        const box = {
          x: x(column + group.first_symbol / SYMBOLS) + gapX / 2,
          y: top + gapY / 2,
          width: (columnWidth * group.symbol_count) / SYMBOLS - gapX,
          height: y(group.first_prb) - top - gapY,
        };
        return { decision, group, box };
      }),
    );
    return tiles.filter(({ box }) => box.height > 0);
  }

  #drawTile({ group: { grants }, box }, index) {
    const fill = `url(#${box.height > 2 * box.width ? "tall" : "wide"}-${grants.length})`;
    const tile = svg("rect", { class: "tile", ...box, rx: 2, fill, "data-tile": index });
    if (!grants.some(isRetransmission)) return tile;
    // In the corner, where it hides no band.
    const r = Math.min(2, box.height / 4, box.width / 4);
    const [cx, cy] = [box.x + 2 * r, box.y + 2 * r];
    return svg("g", {}, tile, svg("circle", { class: "retransmission", cx, cy, r }));
  }

  #describe(largestGroup) {
    const groups = this.#decisions.flatMap((decision) => decision.groups);
    const grants = groups.flatMap((group) => group.grants);
    const summary = `${counted(grants.length, "grant")}, ${number(grants.length / groups.length, 2)} a group`;
    setText(byId("grid-summary"), groups.length ? summary : "");

    const key = (swatch, text) => html("li", {}, html("i", swatch), text);
    const keys = ORDER_COLOURS.slice(0, largestGroup).map((background, i) =>
      key(
        { class: "swatch", style: { background } },
        ["decoded 1st", "2nd", "3rd"][i] ?? `${i + 1}th`,
      ),
    );
    if (grants.some(isRetransmission)) keys.push(key({ class: "swatch dot" }, "retransmission"));
    if (this.#grid.querySelector(".skip"))
      keys.push(key({ class: "swatch dashes" }, "slots with no report"));
    if (groups.length)
      keys.push(html("li", { class: "advice" }, "Click a group to see its powers"));
    setChildren(byId("grid-legend"), keys);
  }

  // Until the user picks a group, the latest of the best examples is shown.
  #showChosen() {
    const picked = this.#tiles.find(({ group }) => group === this.#userChoice);
    const better = (best, tile) =>
      best && compareAsExamples(best.group, tile.group) > 0 ? best : tile;
    this.#chosen = picked ?? this.#tiles.reduce(better, null);
    const outline = () => svg("rect", { ...this.#chosen.box, rx: 2 });
    if (this.#chosen) this.#outline.replaceChildren(outline(), outline());
    this.#onShow(this.#chosen, this.#config);
  }

  #choose(tile) {
    if (!tile) return;
    this.#userChoice = tile.group;
    this.#onChoose();
    this.#showChosen();
  }

  // Picks the nearest tile in the arrow's direction.
  #move(event) {
    const direction = {
      ArrowLeft: [-1, 0],
      ArrowRight: [1, 0],
      ArrowUp: [0, -1],
      ArrowDown: [0, 1],
    }[event.key];
    if (!direction || !this.#chosen) return;
    event.preventDefault();
    const from = this.#chosen.box;
    const centreY = (box) => box.y + box.height / 2;
    const distance = ({ box }) => {
      const [dx, dy] = [box.x - from.x, centreY(box) - centreY(from)];
      const ahead = dx * direction[0] + dy * direction[1];
      return ahead > 0.5 ? ahead + 4 * Math.abs(dx * direction[1] + dy * direction[0]) : Infinity;
    };
    this.#choose(
      this.#tiles.reduce(
        (best, tile) => (distance(tile) < distance(best) ? tile : best),
        this.#chosen,
      ),
    );
  }
}
