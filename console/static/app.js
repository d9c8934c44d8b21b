// Keeping the page that the address names up to date.
//
// A page has a name, a title, load(params), which asks the exchange, and view(data, params,
// status), which describes it. Its optional pace(data) is the wait before the next load.

import { frame, signIn } from "./frame.js";
import { ApiError, gather, get } from "./lib/api.js";
import { render } from "./lib/dom.js";
import { listen } from "./lib/keys.js";
import { route } from "./lib/route.js";
import * as certification from "./pages/certification.js";
import * as controls from "./pages/controls.js";
import * as fixLog from "./pages/fix-log.js";
import * as makers from "./pages/makers.js";
import * as market from "./pages/market.js";
import * as orders from "./pages/orders.js";
import * as sessions from "./pages/sessions.js";
import * as trades from "./pages/trades.js";

const PAGES = [market, orders, trades, sessions, fixLog, makers, certification, controls];
const POLL_MS = 1_000;
const RETRY_MS = 2_000;
const SLOWEST_MS = 10_000;
// Waiting this many times as long as a load took keeps a busy exchange's time for its members.
const DEFERENCE = 5;

const root = document.getElementById("app");
let shown = {};
let timer;
let loading = false;
let wantedAgain = false;

async function update() {
  clearTimeout(timer);
  if (document.hidden) return;
  if (loading) return void (wantedAgain = true);
  loading = true;
  wantedAgain = false;
  try {
    const wait = await load();
    if (wait < Infinity) timer = setTimeout(update, wait);
  } finally {
    loading = false;
    if (wantedAgain) update();
  }
}

async function load() {
  const { name, params } = route();
  const page = PAGES.find((it) => it.name === name) ?? market;
  const began = performance.now();
  let wait = RETRY_MS;
  try {
    const status = await get("status");
    shown = { ...(shown.page === page && shown), page, status };
    shown.data = await gather(await page.load(params, status));
    shown.params = params;
    shown.error = null;
    const deferred = Math.min((performance.now() - began) * DEFERENCE, SLOWEST_MS);
    wait = page.pace?.(shown.data, deferred) ?? Math.max(POLL_MS, deferred);
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    if (error.status === 401) return askForToken(error);
    shown = { ...(shown.page === page && shown), page, status: shown.status, error };
  }
  if (!wantedAgain || route().name === name) draw();
  return wait;
}

function draw() {
  const { page, data, params, status, error } = shown;
  document.title = `${page.title} · Roost`;
  render(root, frame(PAGES, page, status, error, data && page.view(data, params, status)));
}

function askForToken(error) {
  shown = {};
  render(root, signIn(error));
  root.querySelector("input").focus();
  return Infinity;
}

for (const event of ["hashchange", "refresh", "visibilitychange"]) addEventListener(event, update);
addEventListener("resize", () => shown.data && draw());
listen(PAGES);
update();
