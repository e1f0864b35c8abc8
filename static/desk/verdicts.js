// How the server's word on a cell is shown, and what can be done about it.
import { addresses, button, make } from "./dom.js";
import { attempt, gridFor, nominationOf } from "./server.js";
import { drop, edit, sheet } from "./sheet.js";

const LABELS = {
  unreadable: "Not valid",
  late: "Too late",
  over_maximum: "Over max",
  already_flowed: "Has flowed",
  changed_meanwhile: "Conflict",
  likely_slip: "Slip?",
};
const EXCEPTIONS = ["late", "over_maximum", "likely_slip"];
const OVERRIDES = [...EXCEPTIONS, "already_flowed"];

export const labelOf = (verdict) => LABELS[verdict.code] ?? "Refused";
export const isSlip = (verdict) => verdict?.code === "likely_slip";
export const isConflict = (verdict) => verdict?.code === "changed_meanwhile";
const only = (codes, verdict) => !isSlip(verdict) && Boolean(verdict?.codes?.every((code) => codes.includes(code)));
export const canOverride = (verdict) => sheet.grid.on_behalf && only(OVERRIDES, verdict);

/** The entries go ahead as if typed now, with the colleague's figures in view. */
export async function keepMine(entries) {
  const seen = new Map();
  for (const agreement of new Set(entries.map((entry) => entry.agreement))) {
    const { day } = entries.find((entry) => entry.agreement === agreement);
    const row = sheet.rows.get(agreement) ?? (await gridFor(new URLSearchParams({ agreement, begin: day, end: day }))).results[0];
    seen.set(agreement, row?.last_seen);
  }
  edit(entries.map((entry) => ({ ...entry, seen: seen.get(entry.agreement) })));
}

/** For a run of days with the same verdict. `after` is called once the draft has changed. */
export function remedies(entries, verdict, after) {
  if (isConflict(verdict)) {
    const mine = async () => (await attempt(() => keepMine(entries), mine)) && after();
    return [button("Keep mine", mine), button("Keep theirs", () => (drop(entries), after()))];
  }
  if (sheet.grid.on_behalf || !only(EXCEPTIONS, verdict)) return [];
  const { last_seen, ...values } = nominationOf(entries[0], entries.at(-1).day);
  return [make("a", { className: "button", href: `${addresses.ask}?${new URLSearchParams(values)}` }, "Ask for an exception")];
}
