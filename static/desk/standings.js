// Each point's recent use and imbalance. They come after the grid, so that nobody waits for them to type.
import { addresses } from "./dom.js";
import { ask, Trouble, unlessRefused } from "./server.js";
import { announce, sheet } from "./sheet.js";

/** The grid works without them. After a failure, its next refresh asks again. */
export async function loadStandings() {
  if (!sheet.rows.size) return;
  try {
    const { results } = unlessRefused(await ask(`${addresses.standings}?${addresses.query}`));
    sheet.standings = new Map(results.map((one) => [one.agreement, one]));
    announce("standings");
  } catch (trouble) {
    if (!(trouble instanceof Trouble)) throw trouble;
  }
}
