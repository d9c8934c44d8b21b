// How the other venues behave, and the order in which each routing option tries them.

import { act, ask } from "../lib/actions.js";
import { path, send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { count, words } from "../lib/format.js";
import {
  button,
  field,
  input,
  number,
  panel,
  scroll,
  select,
  table,
  toggle,
} from "../lib/widgets.js";

const BEHAVIOURS = [
  ["fills", "Fills"],
  ["fades", "Its quote fades"],
  ["never_fills", "Never fills"],
];
const OPTIONS = {
  cycle: "CYCLE",
  parallel_d: "Parallel D",
  parallel_2d: "Parallel 2D",
  parallel_t: "Parallel T",
  drt: "DRT",
};

const patch = (venue, changes) => send("PATCH", path`venues/${venue.name}`, changes);

export function venuesPanel(venues) {
  const columns = [
    ["Venue", (it) => [h("b", it.name), it.dark && h("span.muted", " dark")]],
    [
      "Orders",
      (it) => h("span", { class: it.behaviour !== "fills" && "warn" }, words(it.behaviour)),
    ],
    ["Delay", (it) => `${count(it.delay_ms)} ms`, "number"],
    [
      "",
      (it) => [
        toggle("Accessible", it.accessible, (accessible) => act(() => patch(it, { accessible }))),
        button("Change…", () => changeVenue(it)),
      ],
      "actions",
    ],
  ];
  return panel(
    "venues",
    "Venues",
    null,
    scroll("venues", table({ columns, rows: venues, key: (it) => it.name })),
  );
}

export function routingPanel(tables) {
  const columns = [
    ["Option", ([option]) => h("b", OPTIONS[option])],
    ["Venues, in order", ([, venues]) => venues.join(", "), "text"],
    ["", (entry) => button("Change…", () => changeTable(...entry)), "actions"],
  ];
  return panel(
    "routing",
    "Routing tables",
    null,
    scroll("routing", table({ columns, rows: Object.entries(tables) })),
  );
}

function changeVenue(venue) {
  ask({
    title: `How ${venue.name} answers`,
    fields: [
      field("When an order reaches it", select("behaviour", BEHAVIOURS, venue.behaviour)),
      field("Delay, ms", number("delay_ms", { value: venue.delay_ms }), "In exchange time"),
    ],
    confirm: "Change",
    action: (given) => patch(venue, given),
  });
}

function changeTable(option, current) {
  ask({
    title: `${OPTIONS[option]}'s routing table`,
    fields: h(
      "div.wide",
      field("Venues, in order", input("venues", { value: current.join(", ") })),
    ),
    confirm: "Change",
    action: ({ venues = "" }) =>
      send("PUT", path`routing/${option}`, { venues: venues.split(/[\s,]+/).filter(Boolean) }),
  });
}
