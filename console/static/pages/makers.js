// Rule 11.8: each market maker's compliance, and its lapses.

import { act, ask } from "../lib/actions.js";
import { get, path, send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { clockTime, count, precise, sentence } from "../lib/format.js";
import { refresh, setParams } from "../lib/route.js";
import {
  badge,
  button,
  empty,
  field,
  filter,
  input,
  panel,
  scroll,
  table,
  toggle,
} from "../lib/widgets.js";

export const name = "makers";
export const title = "Market makers";

const ROWS = 200;
const LAPSES = 100;
// The report covers every registration, so a long one is made only when it is asked for.
const MAX_LIVE_ROWS = 500;

let kept = null;

export async function load() {
  const makers = kept ?? (await get("market-makers", { limit: LAPSES }));
  kept = makers.length > MAX_LIVE_ROWS ? makers : null;
  return { makers };
}

const change = (method, target) => send(method, target).finally(() => (kept = null));

function reload() {
  kept = null;
  refresh();
}

const key = (it) => `${it.mpid} ${it.symbol}`;

export function view({ makers }, params, status) {
  const operator = !status.member;
  const found = makers.filter((it) => key(it).includes((params.find ?? "").toUpperCase()));
  const chosen = found.find((it) => key(it) === params.maker) ?? found[0];
  const columns = [
    ["MPID", (it) => h("b", it.mpid)],
    ["Symbol", (it) => it.symbol],
    ["Now", standing],
    ["Designated", (it) => it.designated_percentage, "number minor"],
    ["Defined Limit", (it) => it.defined_limit, "number minor"],
    ["Owed", (it) => clockTime(it.seconds_owed), "number minor"],
    ["Met", (it) => clockTime(it.seconds_met), "number minor"],
    ["Compliance", (it) => it.compliance, "number"],
    ["Lapses", (it) => count(it.lapse_count), "number"],
    ["", (it) => it.registered && actions(it, operator), "actions"],
  ];
  const tools = [
    filter("find", "MPID or symbol", params, { "aria-keyshortcuts": "/" }),
    makers.length > MAX_LIVE_ROWS && button("Too long to stay live: refresh", reload),
    operator && button("Register…", register),
  ];
  const open = (it) => setParams({ maker: key(it) });
  const advice =
    "A registered maker must keep a round lot bid and offered near the NBBO through regular hours.";
  return [
    panel(
      "list",
      "Compliance today",
      tools,
      scroll(
        "makers",
        found.length
          ? table({ columns, rows: found.slice(0, ROWS), key, open, chosen: (it) => it === chosen })
          : empty("No market makers", advice),
        found.length > ROWS && h("p.more", `${count(found.length - ROWS)} more; type to find one`),
      ),
    ),
    chosen && lapses(chosen),
  ];
}

function standing({ registered, lapses }) {
  if (!registered) return badge("withdrawn");
  return lapses.some((it) => !it.end) ? badge("failed", "in lapse") : badge("passed", "no lapse");
}

function actions({ mpid, symbol, auto_quotes }, operator) {
  const request = (on) =>
    act(() => change(on ? "PUT" : "DELETE", path`market-makers/${mpid}/auto-quotes/${symbol}`));
  const withdraw = () =>
    act(
      () => change("DELETE", path`market-makers/${mpid}/symbols/${symbol}`),
      `${mpid} has left ${symbol}`,
    );
  return [
    toggle("Exchange quotes", auto_quotes, request),
    operator && button("Withdraw", withdraw),
  ];
}

function lapses(maker) {
  const columns = [
    ["Side", (it) => h("span", { class: it.side === "bid" ? "up" : "down" }, it.side)],
    ["From", (it) => precise(it.start)],
    ["To", (it) => (it.end ? precise(it.end) : h("span.warn", "still"))],
    ["Seconds", (it) => Number(it.seconds).toFixed(3), "number"],
    ["Cause", (it) => sentence(it.cause), "text"],
  ];
  return panel(
    "lapses",
    "Lapses",
    h("span.muted", `${maker.mpid} in ${maker.symbol}`),
    scroll(
      key(maker),
      maker.lapses.length
        ? table({
            columns,
            rows: maker.lapses.toReversed(),
            key: (it) => it.side + it.start,
            stream: true,
          })
        : empty("No lapses today"),
      maker.lapse_count > LAPSES &&
        h("p.more", `The latest ${LAPSES} of ${count(maker.lapse_count)}`),
    ),
  );
}

function register() {
  ask({
    title: "Register a market maker",
    fields: [
      field("MPID", input("mpid", { required: true })),
      field("Symbol", input("symbol", { required: true })),
    ],
    confirm: "Register",
    action: ({ mpid, symbol }) =>
      change("PUT", path`market-makers/${mpid.toUpperCase()}/symbols/${symbol.toUpperCase()}`),
    done: (it) => `${it.mpid} is registered in ${it.symbol}`,
  });
}
