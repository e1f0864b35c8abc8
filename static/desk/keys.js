// The keyboard and the pointer, as in a spreadsheet.
import { copied, paste } from "./clipboard.js";
import { byId, say } from "./dom.js";
import { count } from "./figures.js";
import { clear, everything, fillDown, fillRight } from "./fills.js";
import { activeCell, editor, goTo, select, selection, startEditing, stopEditing } from "./selection.js";
import { keyOf, redo, sheet, undo, verdictOn } from "./sheet.js";
import { takeSelected } from "./suggestions.js";
import { cells, table } from "./table.js";

const FAR = 1e6;
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], PageUp: [-10, 0], PageDown: [10, 0], Home: [0, -FAR], End: [0, FAR] };
let tabbedFrom = null; // the column that Enter returns to after a run of Tabs

const travelled = (verb, size) => say(size ? `${verb}: ${count(size, "cell")}.` : "There is no further step.");
export const undoStep = () => travelled("Undone", undo());
const redoStep = () => travelled("Redone", redo());

function move(event, control) {
  const from = event.shiftKey ? selection.corner : selection.active;
  const [down, right] = STEPS[event.key].map((step) => (control ? step * FAR : step));
  const corner = control && (event.key === "Home" || event.key === "End");
  const to = { row: from.row + (corner ? right : down), column: from.column + right };
  event.shiftKey ? select(selection.active, to, { focus: "corner" }) : select(to);
}

/** Returns false past either end, where the browser takes over. */
function tab(back) {
  const [{ row, column }, width] = [selection.active, sheet.grid.days.length];
  const next = row * width + column + (back ? -1 : 1);
  if (next < 0 || next >= cells.length * width) return false;
  tabbedFrom = Math.floor(next / width) === row ? (tabbedFrom ?? column) : null;
  select({ row: Math.floor(next / width), column: next % width });
  return true;
}

function nextFlagged() {
  const spots = everything().flat();
  const here = selection.active.row * sheet.grid.days.length + selection.active.column;
  const flagged = [...spots.slice(here + 1), ...spots.slice(0, here + 1)].find(({ agreement, day }) => {
    const entry = sheet.draft.get(keyOf(agreement, day));
    return entry && verdictOn(entry);
  });
  flagged ? goTo(flagged) : say("No cell here is refused or doubtful.");
}

/** Returns whether the key was used. */
function press(event) {
  const { key, shiftKey: shift } = event;
  const control = event.ctrlKey || event.metaKey;
  if (event.altKey || event.isComposing || (control && key === "Enter")) return false;
  if (editor) {
    if (key === "Escape") return stopEditing({ keep: false }), true;
    const leaves = ["Enter", "Tab", "ArrowUp", "ArrowDown", "F8"].includes(key) || (editor.replacing && key in STEPS);
    if (!leaves) return false;
    stopEditing();
  }
  const { row, column } = selection.active;
  if (key === "Tab") return tab(shift);
  const changing = { z: shift ? redoStep : undoStep, y: redoStep, r: !shift && fillRight, d: fillDown }[control && key.toLowerCase()];
  if (key === "Enter") select({ row: row + (shift ? -1 : 1), column: tabbedFrom ?? column });
  else if (key in STEPS) move(event, control);
  else if (key === "Escape") byId("cell").focus();
  else if (key === "F8") nextFlagged();
  else if (control && key === "a") select({ row: 0, column: 0 }, { row: FAR, column: FAR });
  else if (key === " " && control) select({ row: 0, column }, { row: FAR, column: selection.corner.column });
  else if (key === " " && shift) select({ row, column: 0 }, { row: selection.corner.row, column: FAR });
  else if (!sheet.grid.may_nominate) return false;
  else if (changing) changing();
  else if (key === "Delete" || key === "Backspace") clear();
  else if (key === "F2" || key === " ") startEditing();
  else if (key.toLowerCase() === "s" && !control) takeSelected();
  else if (key.length === 1 && !control) startEditing(key);
  else return false;
  if (key === "Enter" || key in STEPS) tabbedFrom = null;
  return true;
}

const placeOf = (event) => event.target !== editor?.input && event.target.closest?.("td.cell")?.place;

export function listen() {
  table.addEventListener("keydown", (event) => press(event) && event.preventDefault());
  table.addEventListener("mousedown", (event) => {
    const place = placeOf(event);
    if (!place || event.button) return;
    event.preventDefault();
    stopEditing();
    tabbedFrom = null;
    event.shiftKey ? select(selection.active, place, { focus: "corner" }) : select(place);
  });
  table.addEventListener("mouseover", (event) => {
    const dragging = event.buttons === 1 && document.activeElement === activeCell();
    if (dragging && placeOf(event)) select(selection.active, placeOf(event), { focus: "corner" });
  });
  // A screen reader can move the focus by itself.
  table.addEventListener("focusin", ({ target }) => target.place && target !== activeCell() && select(target.place));
  table.addEventListener("dblclick", (event) => placeOf(event) && startEditing());
  table.addEventListener("click", (event) => event.pointerType === "touch" && placeOf(event) && startEditing());

  const onClipboard = (type, handle) =>
    document.addEventListener(type, (event) => {
      if (table.contains(document.activeElement) && handle(event.clipboardData) !== false) event.preventDefault();
    });
  onClipboard("copy", (clipboard) => !editor && clipboard.setData("text/plain", copied()));
  onClipboard("cut", (clipboard) => !editor && (clipboard.setData("text/plain", copied()), sheet.grid.may_nominate && clear()));
  onClipboard("paste", (clipboard) => {
    const text = clipboard.getData("text/plain");
    if (!sheet.grid.may_nominate || (editor && !/[\t\n]/.test(text.trim()))) return false;
    stopEditing({ keep: false });
    paste(text);
  });
}
