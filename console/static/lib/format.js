// Prices stay the exchange's own decimal strings. Numbers are only for drawing and for sorting.

export const count = (number) => number.toLocaleString("en-US");

export const words = (name) => name.replaceAll("_", " ");

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** An exchange time always with its milliseconds, so that a column lines up. */
export const precise = (time) => (time.includes(".") ? time : `${time}.000`);

/** Seconds since midnight as HH:MM:SS. */
export const clockTime = (seconds) => new Date(seconds * 1000).toISOString().slice(11, 19);

export const utcTime = (stamp) => new Date(stamp).toISOString().slice(11, 23);

export function change(price, reference) {
  if (!price) return { text: "", tone: "" };
  const percent = (price / reference - 1) * 100;
  const tone = percent > 0 ? "up" : percent < 0 ? "down" : "";
  return { text: `${percent > 0 ? "+" : ""}${percent.toFixed(2)}%`, tone };
}

export const HOUSE = { "*DESK": "Ticket", "*SIM": "Simulator", "*REPLAY": "Replay" };

export const portName = (port) => HOUSE[port] ?? port;

/** The exchange forgets simulated and replayed orders once they are done. */
export const hasStory = (port) => port !== "*SIM" && port !== "*REPLAY";
