// The latest trades, and their reviews.

import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { count, hasStory, portName, precise } from "../lib/format.js";
import { href } from "../lib/route.js";
import {
  badge,
  button,
  empty,
  filter,
  flag,
  panel,
  portFilter,
  scroll,
  table,
} from "../lib/widgets.js";
import { portChoices, ports } from "../parts/ports.js";
import { reviewsPanel } from "../parts/reviews.js";
import { bust, correct, fileReview } from "../parts/rulings.js";

export const name = "trades";
export const title = "Trades";

const ROWS = 200;

export function load({ port, symbol, house }) {
  return {
    trades: get("blotter/trades", {
      port,
      symbol: symbol?.toUpperCase(),
      house: house && true,
      limit: ROWS,
    }),
    reviews: get("reviews", { limit: 50 }),
    sessions: ports(),
  };
}

export function view({ trades, reviews, sessions }, params, status) {
  const operator = !status.member;
  const tools = [
    filter("symbol", "Symbol", params, { size: 8, "aria-keyshortcuts": "/" }),
    portFilter(portChoices(sessions, status), params),
    operator && flag("house", "Simulated too", params),
  ];
  const columns = [
    ["Time", (it) => [precise(it.time), it.earlier_day && h("span.muted", " earlier day")]],
    ["Symbol", (it) => it.symbol],
    ["Price", (it) => it.price, "number"],
    ["Qty", (it) => count(it.quantity), "number"],
    ["At", (it) => it.venue],
    ["Buyer", (it) => party(it.buyer), "id"],
    ["Seller", (it) => party(it.seller), "id"],
    ["", (it) => (it.busted ? badge("busted") : actions(it, operator)), "actions"],
  ];
  const filters = [params.port, params.symbol];
  const rows = table({
    columns,
    rows: trades,
    key: execId,
    tone: (it) => it.busted && "busted",
    stream: true,
  });
  const none = filters.some(Boolean)
    ? empty("No trade matches")
    : empty(
        "No member has traded today",
        "Each fill appears here, ready to be reviewed under Rule 11.17.",
      );
  return [
    panel(
      "list",
      "Trades",
      tools,
      scroll(
        [...filters, params.house].join(),
        trades.length ? rows : none,
        trades.length === ROWS &&
          h("p.more", `The latest ${ROWS}. For them all, run roost journal trades.`),
      ),
    ),
    reviewsPanel(reviews, operator),
  ];
}

const execId = (trade) => (trade.buyer ?? trade.seller).exec_id;

function party(side) {
  if (!side) return h("span.muted", "–");
  if (!hasStory(side.port)) return h("span.muted", portName(side.port));
  const about = `ClOrdID ${side.client_id}\nExecID ${side.exec_id}\nLiquidity ${side.liquidity}`;
  return h(
    "a",
    { href: href("orders", { story: side.order_id }), title: about },
    `${portName(side.port)} ${side.client_id}`,
  );
}

function actions(found, operator) {
  const trade = { ...found, exec_id: execId(found) };
  return [
    button("Review", () => fileReview(trade, operator)),
    operator && [button("Correct", () => correct(trade)), button("Bust", () => bust(trade))],
  ];
}
