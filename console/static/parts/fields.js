// A FIX message, as its text or as its named fields.

import { h } from "../lib/dom.js";
import { table } from "../lib/widgets.js";

export const rawMessage = (text) => h("pre.wrapped", text.replaceAll("\x01", "|"));

export function fieldTable(fields) {
  const columns = [
    ["Tag", (it) => h("span.muted", it.tag), "number"],
    ["Field", (it) => it.name],
    [
      "Value",
      (it) => [h("code", it.value), it.meaning && h("span.info", ` ${it.meaning}`)],
      "text",
    ],
  ];
  return table({ columns, rows: fields });
}
