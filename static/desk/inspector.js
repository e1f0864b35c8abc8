// The line under the grid: all that is known of the cell in focus, and what can be done with it.
import { addresses, button, byId, fill, make } from "./dom.js";
import { count, dk, plain, shortDay, shown } from "./figures.js";
import { activeSpot, bounds, focusGrid, selection, spotsIn, textAt } from "./selection.js";
import { edit, keyOf, sheet, valueAt, verdictOn } from "./sheet.js";
import { take } from "./suggestions.js";
import { imbalanceWords, nameOf, table, totals } from "./table.js";
import { isSlip, remedies } from "./verdicts.js";

const box = byId("cell");
const STATES = { closed: "Closed.", intraday: "Intraday: enter the new total for the day." };

function ofTheDay({ cell, day }) {
  const cap = cell.curtailment;
  const holiday = sheet.grid.days.find((one) => one.gas_day === day).holiday;
  return [
    holiday && `${holiday}.`,
    STATES[cell.state],
    cell.left_to_automatic && "Automatic nomination fills this day before its deadline, unless you nominate it.",
    cell.cut_reason,
    cap && `Curtailment ${cap.order} allows ${dk(cap.allowed_dk)} dk${cap.whole_day ? "" : ` over ${count(cap.hours, "hour")}`}.`,
  ];
}

/** A phone has no room for these columns. */
function ofThePoint({ agreement, cell }) {
  const { recent_use: use, imbalance } = sheet.standings.get(agreement) ?? {};
  return [
    cell.max_daily_dk && `Maximum ${dk(cell.max_daily_dk)} dk.`,
    use && `Used ${dk(use.last_dk)} dk on ${shortDay(use.last_day)}.`,
    imbalance && `This month: ${imbalanceWords(imbalance)}.`,
  ];
}

/** The totals under the grid may be out of sight. */
function ofTheReceiptPoint({ receipt_point: name }) {
  const total = totals.get(name)[selection.active.column];
  return total !== null && make("span", {}, `${name} total${"paged" in table.dataset ? " on this page" : ""}: ${shown(total)} dk.`);
}

function partField(spot) {
  const { tenths, part, fault } = valueAt(spot.agreement, spot.day);
  const typed = sheet.draft.get(keyOf(spot.agreement, spot.day))?.part;
  if (!sheet.grid.may_nominate || (tenths === null && !(fault && typed)) || (spot.cell.state === "closed" && !sheet.grid.on_behalf)) return null;
  const input = make("input", { value: typed ?? (part ? plain(part) : ""), inputMode: "decimal", autocomplete: "off" });
  input.onchange = () => edit([{ ...spot, text: textAt(spot), part: input.value.trim() || "0" }]);
  input.addEventListener("keydown", (event) => event.key === "Enter" && (event.preventDefault(), focusGrid()));
  return make("label", {}, "To clear an imbalance (dk) ", input);
}

const sentences = (className, parts) => parts.some(Boolean) && make("span", { className }, parts.filter(Boolean).join(" "));

function ofTheSuggestion(spot, { tenths, reason }) {
  const offered = sheet.grid.may_nominate && tenths !== null && tenths !== valueAt(spot.agreement, spot.day).tenths;
  const takeIt = offered && button(`Take ${shown(tenths)}`, () => (focusGrid(), take([spot])));
  return make("div", { className: "advice" }, takeIt, sentences("suggested", [reason]));
}

export function inspect() {
  const spot = activeSpot();
  if (box.contains(document.activeElement) && document.activeElement !== box) return; // it is in use
  if (!spot) return fill(box);
  const { agreement, day, cell } = spot;
  const name = make("strong", {}, nameOf(agreement, day));
  if (!cell) return fill(box, name, "You do not serve this point on this day.");
  const key = keyOf(agreement, day);
  const [entry, suggestion] = [sheet.draft.get(key), sheet.suggestions.get(key)];
  const verdict = entry && verdictOn(entry);
  const selected = bounds().single ? [] : spotsIn().flat();
  const sum = selected.reduce((total, one) => total + valueAt(one.agreement, one.day).tenths, 0);
  const href = addresses.day.replace("/0/DAY", `/${sheet.rows.get(agreement).agreement_id}/${day}`);
  fill(
    box,
    name,
    selected.length ? make("span", {}, `${count(selected.length, "cell")} selected, ${shown(sum)} dk.`) : ofTheReceiptPoint(cell),
    verdict ? sentences(isSlip(verdict) ? "doubt" : "error", [verdict.message]) : sentences("", ofTheDay(spot)),
    verdict ? remedies([entry], verdict, focusGrid) : sentences("on-phone", ofThePoint(spot)),
    partField(spot),
    make("a", { href }, "Figures and history"),
    !verdict && suggestion && ofTheSuggestion(spot, suggestion),
  );
}

box.addEventListener("keydown", (event) => event.key === "Escape" && focusGrid());
