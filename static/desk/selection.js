// The cell in focus, the range selected from it, and the editor that opens in it.
import { byId, make } from "./dom.js";
import { plain } from "./figures.js";
import { announce, edit, keyOf, setTyping, sheet, valueAt } from "./sheet.js";
import { cells, dayAt, nameOf, rowAt, table } from "./table.js";

export const selection = { active: { row: 0, column: 0 }, corner: { row: 0, column: 0 } };
export let editor = null;
let marked = [];

const within = (value, length) => Math.max(0, Math.min(length - 1, value));
const inside = ({ row, column }) => ({ row: within(row, cells.length), column: within(column, sheet.grid.days.length) });
export const activeCell = () => cells[selection.active.row]?.[selection.active.column];
export const spotAt = (row, column) => ({ agreement: rowAt(row).agreement, day: dayAt(column), cell: rowAt(row).days[column] });
export const activeSpot = () => activeCell() && spotAt(selection.active.row, selection.active.column);

export function bounds() {
  const { active, corner } = selection;
  const [top, bottom] = [active.row, corner.row].sort((a, b) => a - b);
  const [left, right] = [active.column, corner.column].sort((a, b) => a - b);
  return { top, bottom, left, right, single: top === bottom && left === right };
}

/** Row by row, each an array of spots. */
export function spotsIn({ top, bottom, left, right } = bounds()) {
  return cells.slice(top, bottom + 1).map((own) => own.slice(left, right + 1).map(({ place }) => spotAt(place.row, place.column)));
}

export function select(active, corner = active, { focus = true } = {}) {
  if (!cells.length) return announce("selection");
  for (const td of marked) Object.assign(td, { ariaSelected: null, tabIndex: -1 });
  Object.assign(selection, { active: inside(active), corner: inside(corner) });
  const { top, bottom, left, right } = bounds();
  marked = cells.slice(top, bottom + 1).flatMap((own) => own.slice(left, right + 1));
  for (const td of marked) td.ariaSelected = "true";
  activeCell().tabIndex = 0;
  if (focus) activeCell().focus({ preventScroll: true });
  announce("selection"); // first, since the line under the grid may grow
  if (focus) reveal(focus === "corner" ? cells[selection.corner.row][selection.corner.column] : activeCell());
}

export const focusGrid = () => select(selection.active, selection.corner);

export function goTo({ agreement, day }) {
  const row = sheet.grid.results.findIndex((one) => one.agreement === agreement);
  select({ row, column: sheet.grid.days.findIndex((one) => one.gas_day === day) });
}

/** Scrolls the cell clear of the headings and totals, which stay in place. */
function reveal(td) {
  const box = byId("scroll");
  const foot = table.tFoot.className ? table.tFoot.lastChild : table.tFoot;
  box.style.scrollPadding = `${table.tHead.offsetHeight}px 0 ${foot.offsetHeight}px ${td.parentNode.firstChild.offsetWidth}px`;
  document.documentElement.style.scrollPaddingBottom = `${byId("cell").closest(".desk-bar").offsetHeight}px`;
  td.scrollIntoView({ block: "nearest", inline: "nearest" });
  const [outer, inner] = [box.getBoundingClientRect(), td.getBoundingClientRect()];
  td.dataset.why = `${inner.top - outer.top > outer.height / 2 ? "above" : "below"} ${inner.right - outer.left < 290 ? "after" : "before"}`;
}

export function textAt({ agreement, day }) {
  const { tenths } = valueAt(agreement, day);
  return tenths === null ? (sheet.draft.get(keyOf(agreement, day))?.text ?? "") : plain(tenths);
}

/** With `typed`, that replaces the cell and the arrows go on moving between cells. */
export function startEditing(typed) {
  const spot = activeSpot();
  if (editor || !spot?.cell || !sheet.grid.may_nominate) return;
  const { agreement, day } = spot;
  const seen = sheet.draft.get(keyOf(agreement, day))?.seen ?? sheet.rows.get(agreement).last_seen;
  const before = textAt(spot);
  const input = make("input", { value: typed ?? before, inputMode: "decimal", enterKeyHint: "next", autocomplete: "off", ariaLabel: `${nameOf(agreement, day)}, dk` });
  const entry = () => ({ agreement, day, text: input.value.trim(), seen });
  editor = { input, entry, before, replacing: typed !== undefined };
  input.oninput = () => setTyping(entry());
  input.onblur = () => document.hasFocus() && stopEditing({ focus: false });
  activeCell().append(input);
  input.focus({ preventScroll: true });
  editor.replacing ? setTyping(entry()) : input.select();
}

export function stopEditing({ keep = true, focus = true } = {}) {
  if (!editor) return;
  const { input, entry, before } = editor;
  editor = null;
  if (focus) input.parentNode.focus({ preventScroll: true });
  input.remove();
  if (keep && entry().text !== before) edit([entry()]);
  setTyping(null);
}
