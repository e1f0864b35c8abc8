// What the server holds, and the draft that lies over it. The draft is kept in the browser until it is accepted.
import { byId } from "./dom.js";
import { daysBetween, plain, readDk, tenthsOf } from "./figures.js";

export const sheet = {
  grid: null,
  rows: new Map(), // by agreement
  draft: new Map(), // by key: {agreement, day, text, part, seen}
  verdicts: new Map(), // by key: the server's {code, message} on an entry
  suggestions: new Map(), // by key: {tenths, part, reason}. `tenths` is null where too little is known
  standings: new Map(), // by agreement: {recent_use, imbalance}
  typing: null, // the entry in the editor, which is not in the draft yet
  pending: null, // a submission that got no answer
};
export const changes = new EventTarget();
export const announce = (what) => changes.dispatchEvent(new Event(what));
export const keyOf = (agreement, day) => `${agreement}\n${day}`;

const history = { undo: [], redo: [] };
// citygate.js removes these on signing out, and when someone else signs in.
const storageKey = () => `draft:${sheet.grid.user}:desk`;

export function cellAt(agreement, day) {
  return sheet.rows.get(agreement)?.days[daysBetween(sheet.grid.days[0].gas_day, day)] ?? null;
}

export const isMissing = (cell) => Boolean(cell?.due) && cell.dk === null && !cell.left_to_automatic;

/** {tenths, part} of a draft's entry, or {fault}. */
export function figuresOf(entry) {
  const [all, part] = [readDk(entry.text), readDk(entry.part || "0")];
  if (all.fault) return all;
  return part.fault ? { fault: `The part to clear an imbalance: ${part.fault}` } : { tenths: all.tenths, part: part.tenths };
}

/** As the day would stand once the draft is submitted. `tenths` is null with no nomination. */
export function valueAt(agreement, day) {
  const entry = sheet.draft.get(keyOf(agreement, day));
  if (entry) return { tenths: null, part: 0, ...figuresOf(entry) };
  const cell = cellAt(agreement, day);
  if (cell) return { tenths: tenthsOf(cell.dk), part: tenthsOf(cell.imbalance_dk) };
  return { tenths: tenthsOf(sheet.rows.get(agreement)?.week_before[day]), part: 0 };
}

export function verdictOn(entry) {
  const { fault } = figuresOf(entry);
  return fault ? { code: "unreadable", message: fault } : sheet.verdicts.get(keyOf(entry.agreement, entry.day));
}

function changesNothing(entry) {
  const [cell, { tenths, part }] = [cellAt(entry.agreement, entry.day), figuresOf(entry)];
  return cell && tenths === tenthsOf(cell.dk) && (entry.part === undefined || part === tenthsOf(cell.imbalance_dk));
}

/** One step to undo. An edit with no text takes its cell out of the draft. Returns how many cells changed. */
export function edit(edits) {
  const step = new Map();
  for (const { agreement, day, text, part, seen } of edits) {
    const key = keyOf(agreement, day);
    const was = sheet.draft.get(key);
    // A draft hides what a colleague has sent since, so retyping does not count as having seen it.
    const entry = { agreement, day, text, part, seen: seen ?? was?.seen ?? sheet.rows.get(agreement)?.last_seen };
    const now = text && !changesNothing(entry) ? entry : undefined;
    if (JSON.stringify(now) !== JSON.stringify(was)) step.set(key, now);
  }
  if (step.size) {
    history.undo.push(apply(step));
    history.redo = [];
  }
  return step.size;
}

export const editOf = (agreement, day, tenths, part) => ({ agreement, day, text: plain(tenths), part: part ? plain(part) : undefined });
export const drop = (entries) => edit(entries.map(({ agreement, day }) => ({ agreement, day })));

/** Returns the step that would reverse it. */
function apply(step) {
  const reverse = new Map();
  for (const [key, entry] of step) {
    reverse.set(key, sheet.draft.get(key));
    entry ? sheet.draft.set(key, entry) : sheet.draft.delete(key);
    sheet.verdicts.delete(key);
  }
  sheet.pending = null;
  save();
  announce("draft");
  return reverse;
}

function travel(from, to) {
  const step = from.pop();
  if (step) to.push(apply(step));
  return step?.size ?? 0;
}
export const undo = () => travel(history.undo, history.redo);
export const redo = () => travel(history.redo, history.undo);

export function accepted(keys) {
  history.undo = [];
  history.redo = [];
  apply(new Map(keys.map((key) => [key, undefined])));
}

export function setTyping(entry) {
  sheet.typing = entry;
  save();
  announce("typing");
}

export function save() {
  const entries = [...sheet.draft.values(), ...(sheet.typing?.text ? [sheet.typing] : [])];
  try {
    if (entries.length || sheet.pending) localStorage.setItem(storageKey(), JSON.stringify({ entries, pending: sheet.pending }));
    else localStorage.removeItem(storageKey());
    onbeforeunload = null;
  } catch {
    onbeforeunload = entries.length ? (event) => event.preventDefault() : null; // storage is full or switched off
  }
}

function restore() {
  let kept = null;
  try {
    kept = JSON.parse(localStorage.getItem(storageKey()));
  } catch {
    // Storage is switched off, so there is nothing to restore.
  }
  const entries = (kept?.entries ?? []).filter((entry) => !changesNothing(entry));
  sheet.draft = new Map(entries.map((entry) => [keyOf(entry.agreement, entry.day), entry]));
  sheet.pending = kept?.pending ?? null;
}

export function setGrid(grid) {
  sheet.grid = grid;
  sheet.rows = new Map(grid.results.map((row) => [row.agreement, row]));
  for (const [key, entry] of sheet.draft) if (changesNothing(entry)) sheet.draft.delete(key);
  announce("grid");
}

export function open() {
  setGrid(JSON.parse(byId("data").textContent));
  restore();
  announce("draft");
  addEventListener("storage", (event) => {
    if (event.key !== storageKey()) return;
    restore(); // another tab has changed the draft
    announce("draft");
  });
}
