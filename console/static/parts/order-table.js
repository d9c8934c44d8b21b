// A list of orders, each of which opens its story.

import { act } from "../lib/actions.js";
import { path, send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { count, portName, words } from "../lib/format.js";
import { badge, button, table } from "../lib/widgets.js";

export function orderTable(orders, { open, chosen, brief }) {
  const columns = [
    ["Port", (it) => portName(it.port), "minor"],
    ["ClOrdID", (it) => h("span", { title: it.client_id }, it.client_id), "id"],
    !brief && ["Symbol", (it) => it.symbol],
    ["Side", (it) => h("span", { class: it.side === "buy" ? "up" : "down" }, words(it.side))],
    ["Qty", (it) => count(it.quantity), "number"],
    ["Price", price, "number"],
    !brief && ["TIF", (it) => it.time_in_force.toUpperCase(), "minor"],
    ["Filled", (it) => count(it.filled), "number minor"],
    !brief && ["Average", (it) => it.average_price, "number minor"],
    !brief && ["Open", (it) => count(it.leaves), "number minor"],
    ["Status", (it) => badge(it.status, it.status === "partially_filled" ? "partial" : it.status)],
    ["", cancelButton, "actions"],
  ];
  return table({ columns, rows: orders, key: (it) => it.order_id, open, chosen, stream: true });
}

function price({ price, peg, ranked, displayed }) {
  if (peg)
    return h(
      "span",
      { title: `A ${peg} peg${price ? `, capped at ${price}` : ""}` },
      `peg ${ranked ?? ""}`,
    );
  if (!price) return "market";
  const slid = displayed && displayed !== price;
  return slid
    ? h("span.warn", { title: `Limit ${price}, ranked at ${ranked}` }, `${displayed} slid`)
    : price;
}

function cancelButton(order) {
  const cancel = () =>
    act(() => send("DELETE", path`orders/${order.order_id}`), `${order.client_id} is cancelled`);
  return order.port === "*DESK" && order.leaves > 0 && button("Cancel", cancel);
}
