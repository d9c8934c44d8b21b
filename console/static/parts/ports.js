// The ports are fixed while the exchange runs, so a page that only names them asks seldom.

import { get } from "../lib/api.js";
import { HOUSE } from "../lib/format.js";

const FRESH_MS = 60_000;
let known = { at: -Infinity };

export async function ports() {
  if (performance.now() - known.at > FRESH_MS) {
    known = { sessions: await get("sessions"), at: performance.now() };
  }
  return known.sessions;
}

export function portChoices(sessions, status) {
  const house = status.member ? [] : Object.entries(HOUSE);
  return [...sessions.filter((it) => !it.drop_copy).map((it) => [it.port, it.port]), ...house];
}
