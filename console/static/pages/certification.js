// A firm's certification: its features, its checklist, the step in hand, and its report.

import { act, ask } from "../lib/actions.js";
import { download, get, path, post, send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { sentence, utcTime } from "../lib/format.js";
import { setParams } from "../lib/route.js";
import {
  badge,
  button,
  empty,
  field,
  number,
  panel,
  scroll,
  select,
  table,
} from "../lib/widgets.js";
import { currentStep } from "../parts/certification-step.js";
import { connectFacts, firstPort } from "../parts/connect.js";
import { rawMessage } from "../parts/fields.js";
import { ports } from "../parts/ports.js";

export const name = "certification";
export const title = "Certification";

const RUNNING_MS = 400;
const REPORTS = [
  ["HTML", "html", "html"],
  ["JSON", "json", "json"],
  ["JUnit", "junit", "xml"],
];

export const pace = ({ list }, deferred) =>
  list.running ? Math.max(RUNNING_MS, deferred) : undefined;

export async function load(params) {
  const sessions = await ports();
  const port = sessions.some((it) => it.port === params.port) ? params.port : firstPort(sessions);
  const list = await get(path`certification/${port}`);
  const chosen = list.tests.some((it) => it.id === params.test);
  return {
    sessions,
    list,
    test: chosen ? get(path`certification/${port}/tests/${params.test}`) : null,
  };
}

export function view({ sessions, list, test }, params, status) {
  const onchange = (event) => setParams({ port: event.target.value, test: "" });
  const tools = [
    select(
      "port",
      sessions.map((it) => [it.port, it.port]),
      list.port,
      { onchange, "aria-label": "Port" },
    ),
    button("Features…", () => chooseFeatures(list)),
    button("Start over…", () => startOver(list.port), { disabled: Boolean(list.running) }),
    button("Run what remains", () => run(list.port), {
      class: "primary",
      disabled: Boolean(list.running) || list.certified,
    }),
  ];
  return [
    panel("list", "Checklist", tools, standing(list), scroll(list.port, checklist(list, params))),
    panel(
      "trial",
      "Test",
      null,
      scroll(
        "trial",
        list.running && currentStep(list, status),
        test ? record(test) : !list.running && welcome(list, status),
      ),
    ),
  ];
}

function run(port, test) {
  if (test) setParams({ test });
  return act(() => post(path`certification/${port}/run`, { tests: test && [test] }));
}

function standing({ port, certified, passed, failed, required, symbol, problem, progress }) {
  const report = ([text, format, suffix]) =>
    button(text, () =>
      act(() =>
        download(path`certification/${port}/report`, `certification-${port}.${suffix}`, { format }),
      ),
    );
  return h(
    "div.card",
    h(
      "header",
      certified && badge("passed", "certified"),
      h("progress", { max: required, value: passed, "aria-label": "Tests passed" }),
      h("b", `${passed} of ${required} passed`),
      failed > 0 && h("span.down", `${failed} failed`),
      h("span.muted", `Trades in ${symbol}`),
      badge(progress.logged_on ? "logged on" : "logged out"),
      h("div.tools", h("span.muted", "Report"), REPORTS.map(report)),
    ),
    problem && h("p.problem", sentence(problem)),
  );
}

function checklist({ port, tests, running }, params) {
  const columns = [
    [
      "State",
      (it) =>
        it.required || it.state !== "not_run" ? badge(it.state) : h("span.muted", "optional"),
    ],
    ["Topic", (it) => h("span.muted", it.topic), "minor"],
    [
      "Test",
      (it) => [
        it.title,
        it.reason && h("p", { class: it.state === "failed" ? "down" : "muted" }, it.reason),
      ],
      "text",
    ],
    ["Rule", (it) => h("span.muted", { title: it.rule }, it.rule), "id minor"],
    ["", (it) => button("Run", () => run(port, it.id), { disabled: Boolean(running) }), "actions"],
  ];
  const rows = tests.toSorted((a, b) => b.required - a.required);
  const open = (it) => setParams({ test: it.id });
  return table({ columns, rows, key: (it) => it.id, open, chosen: (it) => it.id === params.test });
}

function welcome({ port, features_chosen }, status) {
  return empty(
    `Certify the client on ${port}`,
    !features_chosen &&
      "First say which features it uses: each adds its tests to those that every firm takes.",
    "Run the tests, and do what each step here asks from your own client. The exchange plays the other side, and grades what it sees.",
    connectFacts(status, port),
  );
}

function record({ title, description, rule, state, reason, attempts, evidence }) {
  const line = ({ time, source, text }) =>
    h(
      "li",
      { class: { step: "warn", in: "info" }[source] },
      h("time", utcTime(time).slice(0, 8), h("br"), source),
      source === "in" || source === "out" ? rawMessage(text) : h("span", text),
    );
  return h(
    "article.card.record",
    h(
      "header",
      h("strong", title),
      badge(state),
      attempts > 1 && h("span.muted", `Attempt ${attempts}`),
    ),
    h("p", description),
    h("p.muted", rule),
    reason && h("p.problem", reason),
    h("ol.timeline", evidence.map(line)),
  );
}

function chooseFeatures({ port, features, time_limit }) {
  const box = ({ name, title, chosen, unavailable }) =>
    h(
      "label.check",
      { class: unavailable && "muted" },
      h("input", { name, type: "checkbox", checked: chosen, disabled: Boolean(unavailable) }),
      title,
      unavailable && ` (${unavailable})`,
    );
  ask({
    title: `What does ${port}'s client use?`,
    text: "Each feature makes its tests required.",
    fields: [
      features.map(box),
      h(
        "div.wide",
        field("Seconds for each step", number("time_limit", { min: 1, value: time_limit })),
      ),
    ],
    confirm: "Save",
    action: (given) =>
      send("PUT", path`certification/${port}`, {
        features: features.map((it) => it.name).filter((it) => given[it]),
        time_limit: given.time_limit,
      }),
  });
}

function startOver(port) {
  ask({
    title: `Start ${port} over?`,
    text: "Its features and every result are forgotten.",
    confirm: "Start over",
    danger: true,
    action: () => send("DELETE", path`certification/${port}`),
  });
}
