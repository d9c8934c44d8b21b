// How to connect a client: what a newcomer needs from an empty page.

import { h } from "../lib/dom.js";
import { facts } from "../lib/widgets.js";

/** An exchange that listens everywhere is reached by the name that this page was. */
export function fixAddress(status) {
  const [, host, port] = status.addresses.fix.match(/^(.*):(\d+)$/);
  return [["0.0.0.0", "::", "[::]"].includes(host) ? location.hostname : host, port];
}

export function connectFacts(status, sender) {
  const [host, port] = fixAddress(status);
  const pairs = [
    ["Address", `${host}:${port}`],
    ["BeginString", "FIX.4.2"],
    ["SenderCompID", sender],
    ["TargetCompID", status.comp_id],
  ];
  return facts(pairs.map(([name, value]) => [name, h("code", value)]));
}

export function quickfixSettings(status, sender) {
  const [host, port] = fixAddress(status);
  const settings = {
    ConnectionType: "initiator",
    BeginString: "FIX.4.2",
    SenderCompID: sender,
    TargetCompID: status.comp_id,
    SocketConnectHost: host,
    SocketConnectPort: port,
    HeartBtInt: 30,
    StartTime: "00:00:00",
    EndTime: "00:00:00",
    ResetOnLogon: "Y",
    UseDataDictionary: "N",
    FileStorePath: "store",
  };
  return h("pre", ["[DEFAULT]", "[SESSION]", ...Object.entries(settings).map((it) => it.join("="))].join("\n"));
}

export const firstPort = (sessions) => (sessions.find((it) => !it.drop_copy) ?? sessions[0])?.port;
