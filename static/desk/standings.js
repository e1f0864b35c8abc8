// Each point's recent use and imbalance. They come after the grid, and change only when reads or settlement do.
import { addresses } from "./dom.js";
import { ask, Trouble, unlessRefused } from "./server.js";
import { announce, sheet } from "./sheet.js";

const FRESH_MS = 5 * 60_000;
let loadedAt = -Infinity;

/** The grid works without them. After a failure, its next refresh asks again. */
export async function loadStandings() {
  const known = [...sheet.rows.keys()].every((agreement) => sheet.standings.has(agreement));
  if (!sheet.rows.size || (known && Date.now() - loadedAt < FRESH_MS)) return;
  try {
    const { results } = unlessRefused(await ask(`${addresses.standings}?${addresses.query}`));
    sheet.standings = new Map(results.map((one) => [one.agreement, one]));
    loadedAt = Date.now();
    announce("standings");
  } catch (trouble) {
    if (!(trouble instanceof Trouble)) throw trouble;
  }
}
