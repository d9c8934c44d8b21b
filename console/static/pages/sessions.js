// FIX sessions: who is logged on, their sequence numbers, why a logon was refused, and faults.

import { act, ask } from "../lib/actions.js";
import { get, path, post, send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { count, sentence, utcTime } from "../lib/format.js";
import { href, setParams } from "../lib/route.js";
import {
  badge,
  button,
  empty,
  field,
  filter,
  number,
  panel,
  scroll,
  select,
  table,
} from "../lib/widgets.js";
import { firstPort, quickfixSettings } from "../parts/connect.js";

export const name = "sessions";
export const title = "Sessions";

const ROWS = 200;
const FAULTS = [
  ["drop", "Drop the connection, with no Logout"],
  ["skip", "Skip COUNT outbound sequence numbers"],
  ["lose", "Lose the next COUNT messages to the member"],
  ["ignore", "Lose the next COUNT messages from the member"],
  ["resend", "Ask the member to resend its last COUNT"],
  ["repeat", "Send the last COUNT again, as possible duplicates"],
  ["corrupt", "Give the next COUNT a wrong CheckSum"],
  ["delay", "Delay every message by MILLISECONDS"],
  ["split", "Write COUNT bytes at a time"],
  ["batch", "Write COUNT messages at a time"],
  ["silence", "Fall silent for MILLISECONDS, or until cleared"],
  ["clear", "Clear every lasting fault"],
];

export const load = () => ({ sessions: get("sessions"), refusals: get("refusals") });

export function view({ sessions, refusals }, params, status) {
  const sender = params.port ?? firstPort(sessions);
  return [
    sessionsPanel(sessions, params, sender),
    refusalsPanel(refusals),
    panel(
      "connect",
      "Connect a client",
      null,
      scroll(
        "connect",
        h(
          "div.prose",
          h(
            "p",
            "Any FIX 4.2 initiator will do. These QuickFIX settings log on as ",
            h("b", sender),
            "; choose another port above.",
          ),
          quickfixSettings(status, sender),
          h(
            "p.muted",
            "Listening: ",
            Object.entries(status.addresses)
              .map(([kind, at]) => `${kind.toUpperCase()} ${at}`)
              .join(", "),
          ),
        ),
      ),
    ),
  ];
}

function sessionsPanel(sessions, params, sender) {
  const sought = (params.find ?? "").toLowerCase();
  const found = sessions.filter((it) => `${it.port} ${it.member}`.toLowerCase().includes(sought));
  const columns = [
    ["Port", (it) => h("b", it.port)],
    ["Member", (it) => it.member, "minor"],
    ["MPIDs", (it) => (it.drop_copy ? h("span.muted", "drop copy") : it.mpids.join(" ")), "minor"],
    ["State", (it) => badge(it.logged_on ? "logged on" : "logged out")],
    ["From", (it) => it.address, "minor"],
    ["Since, UTC", (it) => it.since && utcTime(it.since).slice(0, 8), "minor"],
    ["Heartbeat", (it) => it.heartbeat_seconds && `${it.heartbeat_seconds} s`, "number minor"],
    ["Next in", (it) => it.next_in, "number"],
    ["Next out", (it) => it.next_out, "number"],
    ["Open orders", (it) => count(it.open_orders), "number"],
    ["Last problem", (it) => it.last_problem && h("span.warn", sentence(it.last_problem)), "text"],
    ["", actions, "actions"],
  ];
  const open = ({ port }) => setParams({ port });
  return panel(
    "list",
    "Sessions",
    filter("find", "Find a port", params, { "aria-keyshortcuts": "/" }),
    scroll(
      "sessions",
      table({
        columns,
        rows: found.slice(0, ROWS),
        key: (it) => it.port,
        open,
        chosen: (it) => it.port === sender,
      }),
      found.length > ROWS && h("p.more", `${count(found.length - ROWS)} more; type to find one`),
    ),
  );
}

function refusalsPanel(refusals) {
  const columns = [
    ["Time, UTC", (it) => utcTime(it.time)],
    ["From", (it) => it.address],
    ["Claimed port", (it) => it.port, "id"],
    ["Reason", (it) => sentence(it.reason), "text"],
  ];
  const key = (it) => `${it.time} ${it.address}`;
  return panel(
    "refusals",
    "Refused logons",
    null,
    scroll(
      "refusals",
      refusals.length
        ? table({ columns, rows: refusals.toReversed(), key, stream: true })
        : empty(
            "No logon has been refused",
            "Like BATS, the exchange closes a refused connection without a word. If your client is cut off at once, the reason appears here.",
          ),
    ),
  );
}

function actions(session) {
  const { port } = session;
  const logOut = () => act(() => post(path`sessions/${port}/logout`), `${port} is logged out`);
  return [
    session.logged_on
      ? button("Log out", logOut)
      : button("Set numbers…", () => setNumbers(session)),
    button("Fault…", () => injectFault(port)),
    button("Messages", () => (location.hash = href("fix-log", { port }))),
  ];
}

function setNumbers({ port, next_in, next_out }) {
  ask({
    title: `Sequence numbers of ${port}`,
    fields: [
      field("Next in", number("next_in", { min: 1, value: next_in }), "What the exchange expects"),
      field("Next out", number("next_out", { min: 1, value: next_out }), "What the exchange sends"),
    ],
    confirm: "Set",
    action: (given) => send("PUT", path`sessions/${port}/sequence-numbers`, given),
    done: `${port}'s numbers are set`,
  });
}

function injectFault(port) {
  ask({
    title: `Work a fault on ${port}`,
    text: "To see how its client recovers. A lasting fault ends when cleared, or with the connection.",
    fields: [
      h("div.wide", field("Fault", select("fault", FAULTS))),
      field("Count", number("count", { min: 1, value: 1 })),
      field("Milliseconds", number("milliseconds", { value: 0 })),
    ],
    confirm: "Inject",
    action: (given) => post(path`sessions/${port}/faults`, given),
    done: `done to ${port}`,
  });
}
