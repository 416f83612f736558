// One colour for each place in a group's decoding order, shared by the grid and the powers.

export const ORDER_COLOURS = [
  "#3f6ad8",
  "#2bb8b0",
  "#f6c34a",
  "#ee7a55",
  "#b55fc4",
  "#8fce62",
  "#f3a5c0",
  "#7c8aa5",
];

// Groups in the paper's cell can be larger, and the colours then repeat.
export const orderColour = (index) => ORDER_COLOURS[index % ORDER_COLOURS.length];
