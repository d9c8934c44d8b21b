// The keyboard.

import { ask } from "./actions.js";
import { h, takeOver } from "./dom.js";
import { href } from "./route.js";
import { facts } from "./widgets.js";

const HELP = [
  ["1 to 8", "Go to a page"],
  ["/", "Search this page"],
  ["↑ ↓ Home End", "Move through a list; Enter opens the row"],
  ["← →", "Move among a row's buttons and links"],
  ["b or s", "On the market page, start a buy or a sell in the ticket"],
  ["Esc", "Leave a field, or close a dialog"],
  ["?", "This list"],
];

export function showKeys() {
  ask({ title: "Keys", fields: facts(HELP.map(([keys, text]) => [h("kbd", keys), text])) });
}

export function listen(pages) {
  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog")) return;
    const typing = event.target.matches("input, select, textarea");
    const action = typing ? inField(event) : (inList(event) ?? anywhere(event.key, pages));
    if (action) {
      event.preventDefault();
      action();
    }
  });
}

function inField({ key, target }) {
  if (key === "Escape") return () => target.blur();
  const row = target.closest(".panel")?.querySelector("tr[tabindex]");
  if (row && target.type === "search") {
    return { ArrowDown: () => row.focus(), Enter: () => row.click() }[key];
  }
}

function inList({ key, target }) {
  const row = target.closest("tr[tabindex]");
  if (!row) return;
  const stops = [row, ...row.querySelectorAll("a, button")];
  const to = (node) => () => node?.focus();
  return {
    ArrowDown: to(row.nextElementSibling),
    ArrowUp: to(row.previousElementSibling),
    ArrowRight: to(stops[stops.indexOf(target) + 1]),
    ArrowLeft: to(stops[stops.indexOf(target) - 1]),
    Home: to(row.parentNode.firstElementChild),
    End: to(row.parentNode.lastElementChild),
    Enter: () => target.click(),
  }[key];
}

function anywhere(key, pages) {
  const page = pages[Number(key) - 1];
  if (page) return () => (location.hash = href(page.name));
  const shortcut = document.querySelector(`[aria-keyshortcuts="${CSS.escape(key)}"]`);
  if (shortcut) return () => (shortcut.matches("input") ? takeOver(shortcut) : shortcut.click());
}
