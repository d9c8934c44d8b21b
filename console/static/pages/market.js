// One symbol's market: quote, chart, ladder, tape, orders and the ticket.

import { ApiError, get, path, request } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { change, count, precise, sentence } from "../lib/format.js";
import { href, refresh, setParams } from "../lib/route.js";
import { badge, button, empty, facts, filter, panel, scroll, table } from "../lib/widgets.js";
import { chart } from "../parts/chart.js";
import { connectFacts, firstPort } from "../parts/connect.js";
import { ladder } from "../parts/ladder.js";
import { orderTable } from "../parts/order-table.js";
import { ports } from "../parts/ports.js";
import { bust } from "../parts/rulings.js";
import { symbolControls } from "../parts/symbol-controls.js";
import { setTicketPrice, ticket } from "../parts/ticket.js";

export const name = "market";
export const title = "Market";

const POLL_MS = 500;
const SPANS = { "5m": 300, "30m": 1_800, "2h": 7_200, Day: 86_400 };

let lastSymbol = "";

export const pace = (_, deferred) => Math.max(POLL_MS, deferred);

export async function load(params) {
  const response = await request("GET", "symbols", { query: { prefix: params.find, limit: 60 } });
  const symbols = await response.json();
  const book = await bookOf(params.symbol || lastSymbol);
  const symbol = (lastSymbol = book.symbol);
  return {
    symbols,
    book,
    matching: Number(response.headers.get("X-Total-Count")),
    tape: get(path`tape/${symbol}`, { limit: 60 }),
    chart: get(path`chart/${symbol}`, { seconds: SPANS[params.span] ?? SPANS["30m"] }),
    orders: get("blotter/orders", { symbol, limit: 50 }),
    sessions: ports(),
  };
}

/** A reset can take away the symbol that the address names. The first listed then stands in. */
async function bookOf(symbol) {
  try {
    if (symbol) return await get(path`symbols/${symbol}`, { depth: 20 });
  } catch (error) {
    if (error.status !== 404) throw error;
    setParams({ symbol: "" });
  }
  const [first] = await get("symbols", { limit: 1 });
  if (!first) throw new ApiError(404, "the exchange lists no symbols");
  return bookOf(first.symbol);
}

export function view(data, params, status) {
  const { book } = data;
  const operator = !status.member;
  return [
    watchlist(data, params),
    quote(book, operator && symbolControls(book, status), status),
    chartPanel(data, params, operator),
    panel("ladder", "Ladder", null, ladder(book, operator ? setTicketPrice : null)),
    tapePanel(data, operator),
    ordersPanel(data, status),
    awayPanel(book),
    operator && ticket(book.symbol),
  ];
}

function watchlist({ symbols, matching, book }, params) {
  const move = (it) => {
    const { text, tone } = change(it.last_sale, it.previous_close);
    return it.reason ? badge(it.status) : h("span", { class: tone }, text);
  };
  const columns = [
    ["Symbol", (it) => h("b", it.symbol)],
    [
      "Last",
      (it) => it.last_sale ?? h("span.muted", { title: "Previous close" }, it.previous_close),
      "number",
    ],
    ["Change", move, "number"],
  ];
  const open = ({ symbol }) => setParams({ symbol });
  return panel(
    "watchlist",
    "Symbols",
    filter("find", "Find", params, { "aria-keyshortcuts": "/" }),
    scroll(
      "symbols",
      table({
        columns,
        rows: symbols,
        key: (it) => it.symbol,
        open,
        chosen: (it) => it.symbol === book.symbol,
      }),
      !matching && empty("No symbol starts with that"),
      matching > symbols.length &&
        h("p.more", `${count(matching - symbols.length)} more; type to find one`),
    ),
  );
}

function quote(book, controls, status) {
  const { text, tone } = change(book.last_sale, book.previous_close);
  const traits = [
    book.circuit_breaker && "Circuit breaker",
    Number(book.leverage) !== 1 && `${book.leverage}x`,
  ];
  return h(
    "section.quote.panel",
    { "aria-label": "Quote" },
    h("h1", book.symbol),
    h("span.last", book.last_sale ?? "–"),
    h("span.change", { class: tone }, text),
    badge(book.status),
    facts([
      ["Bid", book.nbbo.bid ?? "–"],
      ["Offer", book.nbbo.ask ?? "–"],
      ["Prev. close", book.previous_close],
    ]),
    h("span.muted", traits.filter(Boolean).join(", ")),
    h("div.tools", controls),
    book.reason && !status.halt && h("p.warn", sentence(book.reason)),
  );
}

function chartPanel({ chart: data, book }, params, operator) {
  const spans = Object.keys(SPANS).map((span) =>
    button(span, () => setParams({ span }), {
      "aria-pressed": String(span === (params.span ?? "30m")),
    }),
  );
  // The drawing is made to fit its box, which exists only once the page has been shown.
  const box = document.querySelector(".plot")?.getBoundingClientRect();
  if (!box) refresh();
  const advice =
    operator && "Cross two orders with the ticket, or start the simulator under Controls.";
  return panel(
    "chart",
    "Price",
    spans,
    h(
      "div.plot",
      data.bars.length || data.stoppages.length
        ? box && chart(data, book, box)
        : empty("No sales in this period", advice),
    ),
  );
}

function tapePanel({ tape, book }, operator) {
  const action = (it) =>
    it.busted
      ? h("span.down", "busted")
      : operator &&
        it.exec_id &&
        button("Bust", () => bust({ ...it, quantity: it.size, symbol: book.symbol }));
  const columns = [
    ["Time", (it) => h("span.muted", { title: precise(it.time) }, it.time.slice(0, 8))],
    ["Price", (it) => h("span", { class: it.tick }, it.price), "number"],
    ["Size", (it) => count(it.size), "number"],
    ["At", (it) => h("span", { class: !it.exec_id && "muted" }, it.venue ?? "away")],
    ["", action, "actions"],
  ];
  const rows = tape
    .map((it, i) => ({ ...it, tick: i > 0 && change(it.price, tape[i - 1].price).tone }))
    .reverse();
  return panel(
    "tape",
    "Tape",
    null,
    scroll(
      book.symbol,
      rows.length
        ? table({
            columns,
            rows,
            key: (it) => it.number,
            tone: (it) => it.busted && "busted",
            stream: true,
          })
        : empty("No sales today"),
    ),
  );
}

function ordersPanel({ orders, book, sessions }, status) {
  const open = (it) => (location.hash = href("orders", { story: it.order_id }));
  return panel(
    "orders",
    "Orders",
    h("a", { href: href("orders") }, "All symbols"),
    scroll(
      book.symbol,
      orders.length
        ? orderTable(orders, { open, brief: true })
        : empty(
            `No member has sent an order in ${book.symbol}`,
            "Point a FIX client here, log on, and send a NewOrderSingle.",
            connectFacts(status, firstPort(sessions)),
            h("a", { href: href("sessions") }, "Every port, and a QuickFIX settings file"),
          ),
    ),
  );
}

function awayPanel({ away, nbbo }) {
  const price = (side, tone) => (it) =>
    it[side] && h("span", { class: it[side][0] === nbbo[side] && tone }, it[side][0]);
  const size = (side) => (it) => it[side] && count(it[side][1]);
  const columns = [
    ["Venue", (it) => it.venue],
    ["Size", size("bid"), "number"],
    ["Bid", price("bid", "up"), "number"],
    ["Offer", price("ask", "down"), "number"],
    ["Size ", size("ask"), "number"],
  ];
  return panel(
    "away-quotes",
    "Away quotes",
    null,
    scroll(
      "away",
      away.length
        ? table({ columns, rows: away, key: (it) => it.venue })
        : empty(
            "No other venue is quoting",
            "Their Protected Quotations make the NBBO, and orders route to them.",
          ),
    ),
  );
}
