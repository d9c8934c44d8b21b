// What surrounds every page: its links, the clock, and anything that has stopped the exchange.

import { submitting } from "./lib/actions.js";
import { token } from "./lib/api.js";
import { h } from "./lib/dom.js";
import { sentence, words } from "./lib/format.js";
import { showKeys } from "./lib/keys.js";
import { href } from "./lib/route.js";
import { badge, button, field, input } from "./lib/widgets.js";

const icon = h("img", { src: "static/icon.svg", alt: "" });
const brand = h("a.brand", { href: href("market") }, icon, "Roost");

export function frame(pages, page, status, error, content) {
  const link = (it, i) =>
    !(it.operatorOnly && status?.member) &&
    h(
      "a",
      {
        href: href(it.name),
        key: it.name,
        "aria-current": it === page && "page",
        title: `Key ${i + 1}`,
      },
      it.title,
    );
  return [
    h("header.top", brand, h("nav", pages.map(link)), status && vitals(status)),
    banners(status, error),
    h("main", { class: `${page.name}-page${error ? " stale" : ""}`, key: page.name }, content),
  ];
}

function vitals({ clock, member }) {
  return h(
    "div.vitals",
    badge(clock.session === "regular" ? "open" : clock.session, words(clock.session)),
    clock.frozen && badge("frozen"),
    h(
      "time",
      { title: "Exchange time, Eastern" },
      h("span.muted", `${clock.date} `),
      clock.time.slice(0, 8),
    ),
    token.get() && button(`Sign out ${member ?? "operator"}`, signOut),
    button("?", showKeys, { "aria-label": "Keys", "aria-keyshortcuts": "?" }),
  );
}

function banners(status, error) {
  const banner = (tone, title, text) =>
    h("p.banner", { class: tone, role: "alert", key: title }, h("strong", title), sentence(text));
  if (error && !error.status) {
    return banner(
      "bad",
      "Exchange unreachable",
      "what you see is out of date. Trying again every two seconds.",
    );
  }
  return [
    status?.stopped && banner("bad", "Exchange stopped", status.stopped),
    status?.halt && banner("warn", "Market halted", status.halt),
    error && banner("bad", "This page cannot update", error.message),
  ];
}

export function signIn(error) {
  const onsubmit = submitting((given) => {
    token.set(given.token);
    location.reload();
  });
  const printable = {
    type: "password",
    required: true,
    pattern: "[ -~]+",
    title: "ASCII characters",
  };
  return h(
    "form.sign-in.panel",
    { onsubmit },
    brand,
    h("p", "This exchange needs a token. A member's token shows only that member."),
    field("Token", input("token", printable)),
    token.get() && h("p.problem", { role: "alert" }, sentence(error.message)),
    h("button.primary", "Sign in"),
    h(
      "p.muted",
      "The operator's token is in the config's [http] section, in ROOST_OPERATOR_TOKEN, or in the file operator-token in the data folder.",
    ),
  );
}

/** Reloading drops whatever the pages remember of what a token could see. */
function signOut() {
  token.forget();
  location.reload();
}
