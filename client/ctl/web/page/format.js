// Formats numbers and names for display. An absent value is shown as a dash.

const ABSENT = "–";

export function number(value, decimals = 0, unit = "") {
  if (!Number.isFinite(value)) return ABSENT;
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  const text = value.toLocaleString("en-US", { ...digits, signDisplay: "negative" });
  return text.replace("-", "−") + (unit && ` ${unit}`);
}

export function percent(share) {
  if (!Number.isFinite(share)) return ABSENT;
  if (share === 0 || share === 1) return `${100 * share}%`;
  if (share < 0.001) return "<0.1%";
  return share > 0.999 ? ">99.9%" : `${number(100 * share, 1)}%`;
}

export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export function duration(milliseconds) {
  const seconds = Math.max(1, Math.round(milliseconds / 1000));
  return seconds < 120 ? `${seconds} s` : `${number(seconds / 60)} min`;
}

export const clock = (time) => new Date(time).toLocaleTimeString("en-GB");

export const resourceName = (config) => (config.nr ? "PRB" : "RB");

// Ids are decimal strings, since 64 bits do not fit in a number.
export const hexId = (deviceId) => `0x${BigInt(deviceId).toString(16)}`;

// The smallest of 1, 2, 5, 10, 20 and so on, or of their tenths, that is at least `value`.
export function roundStep(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= value * (1 - 1e-9));
}
