// The FIX log: searched at the exchange, and decoded a message at a time.

import { act, ask } from "../lib/actions.js";
import { get, post } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { sentence, utcTime } from "../lib/format.js";
import { href } from "../lib/route.js";
import {
  button,
  empty,
  field,
  filter,
  flag,
  panel,
  portFilter,
  scroll,
  table,
} from "../lib/widgets.js";
import { connectFacts, firstPort } from "../parts/connect.js";
import { fieldTable, rawMessage } from "../parts/fields.js";
import { ports } from "../parts/ports.js";

export const name = "fix-log";
export const title = "FIX log";

const ROWS = 300;

let log = { key: null, last: 0, lines: [] };
let opened = null; // {number, text, cut_short, name, fields, problems}

export const load = (params) => ({ lines: follow(params), sessions: ports() });

const keyOf = ({ search, port, heartbeats }) => JSON.stringify([search, port, heartbeats]);

/** Only what is new is asked for. */
async function follow(params) {
  const { search, port, heartbeats } = params;
  const known = log.key === keyOf(params) ? log : { last: 0, lines: [] };
  const query = { search, port, heartbeats: Boolean(heartbeats), after: known.last, limit: ROWS };
  log.key = null; // after a failure, the exchange may be another, with numbers of its own
  const { last, lines } = await get("fix-log", query);
  const restarted = last < known.last;
  log = {
    key: restarted ? null : keyOf(params),
    last,
    lines: [...lines, ...known.lines].slice(0, ROWS),
  };
  return log.lines;
}

async function decode(line) {
  opened = { ...line, ...(await post("fix-log/decode", { text: line.text })) };
}

export function view({ lines, sessions }, params, status) {
  const tools = [
    filter("search", "Search: text, 35=D, Side=buy", params, {
      class: "long",
      "aria-keyshortcuts": "/",
    }),
    portFilter(
      sessions.map((it) => [it.port, it.port]),
      params,
    ),
    flag("heartbeats", "Heartbeats", params),
  ];
  const columns = [
    ["Time, UTC", (it) => h("span.muted", utcTime(it.time)), "minor"],
    ["Port", (it) => it.port, "id"],
    ["Way", (it) => h("span", { class: it.direction === "in" ? "info" : "muted" }, it.direction)],
    ["Seq", (it) => it.seq_num, "number"],
    ["Message", (it) => h("span", { class: it.refusal && "down" }, it.name), "id"],
    ["ClOrdID", (it) => it.client_id, "id"],
    [
      "Summary",
      (it) => h("span", { title: it.summary }, it.summary.replaceAll(" | ", " · ")),
      "rest",
    ],
  ];
  const open = (line) => act(() => decode(line));
  const chosen = (it) => it.number === opened?.number;
  const none =
    params.search || params.port
      ? empty(
          "No message matches",
          "The latest 10,000 are searched. Older ones are in wire.log in the data folder, for roost decode.",
        )
      : empty(
          "No messages yet",
          "Everything that a client sends or is sent appears here.",
          connectFacts(status, firstPort(sessions)),
        );
  return [
    panel(
      "list",
      "Messages",
      tools,
      scroll(
        keyOf(params),
        lines.length
          ? table({ columns, rows: lines, key: (it) => it.number, open, chosen, stream: true })
          : none,
      ),
    ),
    panel(
      "decoded",
      "Decoded",
      button("Paste a message…", paste),
      scroll(
        opened?.text,
        opened
          ? decoded(opened)
          : empty("Choose a message", "Each field is named, and its value explained."),
      ),
    ),
  ];
}

function decoded({ name, text, fields, problems, cut_short }) {
  const value = (tag) => fields.find((it) => it.tag === tag)?.value;
  const order = value("37") && value("37") !== "NONE" ? value("37") : value("11");
  return [
    h(
      "article.card",
      h(
        "header",
        h("strong", name),
        order && h("a.tools", { href: href("orders", { story: order }) }, "This order's story"),
      ),
      rawMessage(text),
      cut_short
        ? h("p.warn", "Only the start of so long a message is kept here. All of it is in wire.log.")
        : problems.map((it) => h("p.problem", sentence(it))),
    ),
    fieldTable(fields),
  ];
}

function paste() {
  const box = h("textarea", { name: "text", rows: 6, required: true, spellcheck: "false" });
  ask({
    title: "Decode a message",
    fields: h("div.wide", field("A line from any FIX log, whatever its separator", box)),
    confirm: "Decode",
    action: decode,
  });
}
