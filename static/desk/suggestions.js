// Suggested quantities. They come after the grid, and enter the draft only when taken.
import { addresses, say } from "./dom.js";
import { count, plain, shown, tenthsOf } from "./figures.js";
import { everything, isOpen } from "./fills.js";
import { bounds, spotsIn } from "./selection.js";
import { ask, attempt, Trouble, unlessRefused } from "./server.js";
import { announce, edit, keyOf, sheet } from "./sheet.js";

let basis = ""; // the figures that the suggestions were made from
let loading = null;

/** Asks again only when the grid's figures, use or imbalances have changed. */
function load() {
  const now = JSON.stringify([sheet.grid.results, [...sheet.standings.values()]]);
  if (now === basis) return loading;
  basis = now;
  const fetchAll = async () => {
    const { results } = unlessRefused(await ask(`${addresses.suggestions}?${addresses.query}`));
    if (basis !== now) return load();
    const figures = (one) => ({ tenths: tenthsOf(one.dk), part: tenthsOf(one.imbalance_dk), reason: one.reason });
    sheet.suggestions = new Map(results.map((one) => [keyOf(one.agreement, one.gas_day), figures(one)]));
    announce("suggestions");
  };
  return (loading = fetchAll().catch((trouble) => {
    basis = "";
    sheet.suggestions.clear();
    announce("suggestions");
    throw trouble;
  }));
}

/** The grid works without them, so a failure is told only to someone who asks to take them. */
export async function loadSuggestions() {
  try {
    if (sheet.grid.results.length) await load();
  } catch (trouble) {
    if (!(trouble instanceof Trouble)) throw trouble;
  }
}

export function take(spots, { keepTyped = false } = {}) {
  const offered = spots.filter(isOpen).map((spot) => ({ ...spot, ...sheet.suggestions.get(keyOf(spot.agreement, spot.day)) }));
  const known = offered.filter(({ tenths }) => tenths != null);
  const taken = known.filter(({ agreement, day }) => !(keepTyped && sheet.draft.has(keyOf(agreement, day))));
  const changed = edit(taken.map(({ agreement, day, tenths, part }) => ({ agreement, day, text: plain(tenths), part: plain(part) })));
  const clearing = taken.reduce((sum, { part }) => sum + part, 0);
  const unknown = new Set(offered.filter(({ tenths }) => tenths === null).map(({ agreement }) => agreement)).size;
  say(
    known.length ? `Took suggestions: ${count(changed, "cell")} changed.` : "There is no suggestion for these cells.",
    clearing && `${shown(clearing)} dk is marked as scheduled to clear an imbalance.`,
    known.length > taken.length && `Left ${count(known.length - taken.length, "cell")} that you had changed: select cells to replace them.`,
    unknown && `Too little is known of ${count(unknown, "point")}.`,
  );
}

export async function takeSelected() {
  const spots = spotsIn().flat();
  if (await attempt(load, takeSelected)) take(spots);
}

/** In the selected range, or with none, everywhere but in cells that are changed already. */
export async function takeAll() {
  if (!bounds().single) return takeSelected();
  if (await attempt(load, takeAll)) take(everything().flat(), { keepTyped: true });
}
