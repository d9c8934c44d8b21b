// The keyboard.

import { ask } from "./actions.js";
import { h } from "./dom.js";
import { href } from "./route.js";
import { facts } from "./widgets.js";

const HELP = [
  ["1 to 8", "Go to a page"],
  ["/", "Search this page"],
  ["↑ ↓ Home End", "Move through a list; Enter opens the row"],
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
  if (!target.matches("tr[tabindex]")) return;
  const to = (row) => () => row?.focus();
  return {
    ArrowDown: to(target.nextElementSibling),
    ArrowUp: to(target.previousElementSibling),
    Home: to(target.parentNode.firstElementChild),
    End: to(target.parentNode.lastElementChild),
    Enter: () => target.click(),
  }[key];
}

function anywhere(key, pages) {
  const page = pages[Number(key) - 1];
  if (page) return () => (location.hash = href(page.name));
  const shortcut = document.querySelector(`[aria-keyshortcuts="${CSS.escape(key)}"]`);
  if (shortcut) return () => (shortcut.matches("input") ? shortcut.select() : shortcut.click());
}
