// Filling many cells at once. Copies and fills pass over closed days.
import { byId, fill, say } from "./dom.js";
import { addDays, count, dayRange, daysBetween, readDk } from "./figures.js";
import { activeSpot, bounds, focusGrid, spotsIn, textAt } from "./selection.js";
import { MOST_CELLS } from "./server.js";
import { drop, edit, editOf, keyOf, sheet, valueAt } from "./sheet.js";

export const isOpen = ({ cell }) => cell?.state === "open" || cell?.state === "intraday";
const lastColumn = () => sheet.grid.days.length - 1;
export const everything = () => spotsIn({ top: 0, bottom: sheet.rows.size - 1, left: 0, right: lastColumn() });
const isGap = ({ agreement, day, cell }) => cell.dk === null && !sheet.draft.has(keyOf(agreement, day));

/** Into the selected range, or with none, into the gaps among the days that `pick` takes from each row's open ones. */
function copyFrom(daysBack, source, pick) {
  const whole = bounds().single;
  const rows = whole ? everything().map((spots) => pick(spots.filter(({ cell }) => cell?.state === "open"))) : spotsIn();
  const copies = new Map();
  let [kept, automatic, lacking, corrections] = [0, 0, 0, 0];
  for (const spot of rows.flat().filter(isOpen)) {
    const { agreement, day } = spot;
    const from = addDays(day, -daysBack);
    const { tenths, part } = copies.get(keyOf(agreement, from)) ?? valueAt(agreement, from);
    if (whole && !isGap(spot)) kept += 1;
    else if (whole && spot.cell.left_to_automatic) automatic += 1;
    else if (tenths === null) lacking += 1;
    else {
      copies.set(keyOf(agreement, day), { agreement, day, tenths: Math.max(0, tenths - part), part: 0 });
      corrections += part > 0;
    }
  }
  const changed = edit([...copies.values()].map(({ agreement, day, tenths }) => editOf(agreement, day, tenths)));
  say(
    `Copied ${source} into ${count(changed, "cell")}.`,
    kept && `Left ${count(kept, "cell")} already filled: select cells to replace them.`,
    automatic && `Left ${count(automatic, "cell")} to automatic nomination.`,
    lacking && `There was nothing to copy for ${count(lacking, "cell")}.`,
    corrections && "Gas to clear an imbalance was not repeated.",
  );
}

const dueOrFirst = (spots) => (spots.some(({ cell }) => cell.due) ? spots.filter(({ cell }) => cell.due) : spots.slice(0, 1));
export const yesterday = () => copyFrom(1, "the day before", dueOrFirst);
export const lastWeek = () => copyFrom(7, "last week", (spots) => spots.slice(0, 7));

function spread(lines) {
  const edits = lines.flatMap(([first, ...rest]) => {
    const text = textAt(first);
    return text ? rest.filter(isOpen).map((spot) => ({ ...spot, text })) : [];
  });
  say(edits.length ? `Filled ${count(edit(edits), "cell")}.` : "Nothing was filled. Start from a cell with a quantity, before open ones.");
}

/** Across the selection, or from a single day to the last one shown. */
export function fillRight() {
  const area = bounds();
  spread(spotsIn(area.left === area.right ? { ...area, right: lastColumn() } : area));
}

export function fillDown() {
  const area = bounds();
  const rows = spotsIn(area.top === area.bottom ? { ...area, top: Math.max(0, area.top - 1) } : area);
  spread(rows[0].map((_, column) => rows.map((spots) => spots[column])));
}

export function clear() {
  const spots = spotsIn().flat();
  const changed = drop(spots);
  say(changed && `Took back ${count(changed, "change")}.`, spots.some(({ cell }) => cell?.dk) && "What is nominated stays: type 0 to cancel it.");
}

/** One quantity for the selected points, on days that may run past those shown. */
export function range() {
  if (!activeSpot()) return;
  const [dialog, rows] = [byId("range"), spotsIn()];
  const form = dialog.querySelector("form");
  const { dk, part, begin, end } = form.elements;
  const agreements = rows.map(([spot]) => spot.agreement);
  fill(byId("range-points"), agreements.length > 1 ? `For each of the ${agreements.length} selected points.` : `For ${agreements[0]}. Select more rows first to set several.`);
  fill(form.querySelector(".error"));
  [dk.value, part.value, begin.value] = [textAt(activeSpot()), "", rows[0][0].day];
  end.value = rows[0].length > 1 ? rows[0].at(-1).day : sheet.grid.days.at(-1).gas_day;
  form.onsubmit = (event) => {
    event.preventDefault();
    const length = daysBetween(begin.value, end.value) + 1;
    const fault =
      (dk.value.trim() ? readDk(dk.value).fault : "Enter a quantity.") ??
      readDk(part.value.trim() || "0").fault ??
      (length > 0 ? null : "Give a first day, and a last day that is not before it.") ??
      (length * agreements.length > MOST_CELLS ? "That is more than 10,000 cells. Choose fewer days or points." : null);
    if (fault) return fill(form.querySelector(".error"), fault);
    const days = Array.from({ length }, (_, index) => addDays(begin.value, index));
    const spots = agreements.flatMap((agreement) => days.map((day) => ({ agreement, day })));
    const changed = edit(spots.map((spot) => ({ ...spot, text: dk.value.trim(), part: part.value.trim() || undefined })));
    dialog.close();
    focusGrid();
    say(`Set ${dayRange(begin.value, end.value)}: ${count(changed, "cell")} changed.`);
  };
  dialog.showModal();
  dk.select();
}
