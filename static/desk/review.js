// Showing what would change, and sending it once.
import { addresses, button, byId, callout, fill, make, say } from "./dom.js";
import { addDays, count, dayRange, readDk, shown } from "./figures.js";
import { focusGrid, goTo, stopEditing } from "./selection.js";
import { ask, attempt, check, confirmUser, nominationOf, refresh, unlessRefused } from "./server.js";
import { accepted, cellAt, drop, edit, figuresOf, keyOf, save, sheet, verdictOn } from "./sheet.js";
import { canOverride, isConflict, isSlip, keepMine, remedies } from "./verdicts.js";

const MOST_LISTED = 50;
const [dialog, submitButton, reason] = [byId("review"), byId("submit"), byId("reason")];
let before = new Map();
let fromFile = [];
let reviewed = []; // only what was shown is sent, whatever another tab does to the draft
let sending = false;

const keyFor = (entry) => keyOf(entry.agreement, entry.day);
const daysOf = (run) => dayRange(run[0].day, run.at(-1).day);
const goesAhead = (verdict) => !verdict || isSlip(verdict) || (canOverride(verdict) && Boolean(reason.value.trim()));
const ready = () => reviewed.filter((entry) => goesAhead(verdictOn(entry)));

/** Joins an agreement's consecutive days that have the same figures and the same `likeness`. */
function runsOf(entries, likeness) {
  const runs = [];
  const like = (entry) => JSON.stringify([entry.agreement, figuresOf(entry), likeness(entry)]);
  for (const entry of entries) {
    const last = runs.at(-1)?.at(-1);
    last && addDays(last.day, 1) === entry.day && like(last) === like(entry) ? runs.at(-1).push(entry) : runs.push([entry]);
  }
  return runs;
}

function flagged(tone, title, entries, ...actions) {
  const runs = runsOf(entries, (entry) => verdictOn(entry).message);
  const items = runs.slice(0, MOST_LISTED).map((run) => {
    const [first, verdict] = [run[0], verdictOn(run[0])];
    const inGrid = cellAt(first.agreement, first.day) && !isConflict(verdict);
    const choices = [
      inGrid && button("Go to the cell", () => (dialog.close(), goTo(first))),
      remedies(run, verdict, () => review(fromFile)),
      !isConflict(verdict) && button("Discard", () => (drop(run), review(fromFile)), "quiet"),
    ];
    return make("li", {}, make("p", {}, make("b", {}, `${first.agreement}, ${daysOf(run)}: `), verdict.message), make("div", { className: "actions" }, choices));
  });
  const more = runs.length > MOST_LISTED && make("li", {}, `And ${runs.length - MOST_LISTED} more.`);
  return runs.length && callout(tone, title, make("ul", { className: "items" }, items, more), runs.length > 1 && actions);
}

function changeTable(entries) {
  const was = (entry) => (before.get(keyFor(entry)) ? readDk(before.get(keyFor(entry))).tenths : null);
  const parts = entries.some((entry) => figuresOf(entry).part);
  const figure = (words) => make("td", { className: "num" }, words);
  const rows = runsOf(entries, was).map((run) => {
    const { tenths, part } = figuresOf(run[0]);
    const [old, point] = [was(run[0]), make("th", { scope: "row" }, run[0].agreement)];
    return make("tr", {}, point, make("td", {}, daysOf(run)), figure(old === null ? "None" : shown(old)), figure(shown(tenths)), parts && figure(shown(part)));
  });
  const headings = ["Point", "Gas days", "Now (dk)", "New (dk)", parts && "To clear an imbalance (dk)"].filter(Boolean);
  const head = make("tr", {}, headings.map((words, at) => make("th", { scope: "col", className: at > 1 ? "num" : "" }, words)));
  const total = entries.reduce((sum, entry) => sum + figuresOf(entry).tenths, 0);
  const points = new Set(entries.map((entry) => entry.agreement)).size;
  const caption = make("caption", {}, `${count(entries.length, "change")} at ${count(points, "point")}, ${shown(total)} dk in all`);
  return make("table", {}, caption, make("thead", {}, head), make("tbody", {}, rows));
}

function draw() {
  const going = ready();
  const held = reviewed.filter((entry) => !goesAhead(verdictOn(entry)));
  const conflicts = held.filter((entry) => isConflict(verdictOn(entry)));
  const refused = held.filter((entry) => !isConflict(verdictOn(entry)));
  const slips = going.filter((entry) => verdictOn(entry)?.codes.includes("likely_slip"));
  const again = () => review(fromFile);
  const allMine = async () => (await attempt(() => keepMine(conflicts), allMine)) && again();
  fill(
    byId("review-body"),
    fromFile,
    flagged("warn", "Someone changed these days meanwhile", conflicts, button("Keep all mine", allMine), button("Keep all theirs", () => (drop(conflicts), again()))),
    flagged("bad", `${count(refused.length, "cell")} would be refused`, refused, button("Discard them all", () => (drop(refused), again()))),
    flagged("warn", `${count(slips.length, "cell")} may be a slip`, slips),
    going.length ? changeTable(going) : !held.length && make("p", {}, "There is nothing left to submit."),
  );
  byId("override").hidden = !reviewed.some((entry) => canOverride(verdictOn(entry)));
  submitButton.disabled = !going.length;
  fill(submitButton, held.length ? `Submit only the other ${going.length}` : `Submit ${count(going.length, "change")}${slips.length ? " anyway" : ""}`);
}

/** `notes` are what an uploaded file had to say. */
export async function review(notes = []) {
  stopEditing();
  if (!sheet.draft.size && !notes.length) return dialog.close(), focusGrid(), say("There are no changes to submit.");
  const look = async () => {
    await refresh();
    reviewed = [...sheet.draft.keys()].sort().map((key) => sheet.draft.get(key));
    before = await check();
  };
  if (!(await attempt(look, () => review(notes)))) return;
  fromFile = notes;
  draw();
  if (!dialog.open) dialog.showModal();
  // Enter submits only where there is nothing to look at first.
  (byId("review-body").querySelector(".callout .button") ?? (submitButton.disabled || notes.length ? byId("review-body") : submitButton)).focus();
}

function submit() {
  if (!sheet.pending) {
    const entries = ready();
    // A day in an intraday cycle must go alone, and only today and tomorrow can be in one.
    const alone = (entry) => entry.day <= addDays(sheet.grid.today, 1) && cellAt(entry.agreement, entry.day)?.state !== "open" && entry.day;
    const nominations = runsOf(entries, (entry) => [entry.seen, alone(entry)]).map((run) => nominationOf(run[0], run.at(-1).day));
    const key = [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(36)).join("-");
    sheet.pending = { key, body: { nominations, reason: byId("override").hidden ? "" : reason.value }, cells: entries.map(keyFor) };
    save();
  }
  return send();
}

/** A repeat has the same key, so the server answers it with the first receipt. */
export async function send() {
  if (!sheet.pending) return review();
  if (sending) return;
  const { key, body, cells } = sheet.pending;
  let answer;
  const post = async () => {
    await confirmUser();
    answer = await ask(addresses.batch, body, { "Idempotency-Key": key });
    sheet.pending = null;
    save();
  };
  [sending, dialog.ariaBusy] = [true, "true"];
  await attempt(post, send).finally(() => ([sending, dialog.ariaBusy] = [false, null]));
  if (answer?.errors) {
    const why = `${answer.errors[0].message} Nothing was submitted.`;
    return review([callout("bad", "Something changed just before it arrived", why)]);
  }
  if (!answer) return;
  accepted(cells);
  reason.value = "";
  dialog.close();
  showReceipt(answer, cells.length);
  await attempt(refresh, () => location.reload());
}

function showReceipt({ receipt, arrived_at: at }, size) {
  const clock = { timeZone: "America/Chicago", dateStyle: "medium", timeStyle: "medium" };
  const time = new Date(at).toLocaleString("en-US", clock).replace(/\s([AP])M/, (_, half) => ` ${half.toLowerCase()}.m.`);
  const link = make("a", { className: "button", href: addresses.receipt.replace("/0/", `/${receipt}/`) }, "Open the receipt");
  const left = sheet.draft.size ? ` Not sent, and still in the grid: ${count(sheet.draft.size, "cell")}.` : "";
  fill(byId("receipt"), callout(left ? "warn" : "good", `Receipt ${receipt}`, `${count(size, "change")} accepted as of ${time} CT.${left}`, link));
  say();
  link.focus();
}

export async function upload(file) {
  const form = new FormData();
  form.append("file", file);
  let found;
  say(`Reading ${file.name}…`);
  const read = await attempt(async () => (found = unlessRefused(await ask(addresses.upload, form))), () => upload(file));
  say();
  if (!read) return;
  edit(found.cells.map((cell) => ({ agreement: cell.agreement, day: cell.gas_day, text: cell.dk, seen: cell.last_seen })));
  const listed = (lines) => lines.length && make("ul", {}, lines.slice(0, MOST_LISTED).map((line) => make("li", {}, line)));
  const notes = [
    callout("info", `${file.name} has ${count(found.cells.length, "edited cell")}`, listed(found.notes)),
    found.problems.length && callout("bad", `Left out of this submission: ${count(found.problems.length, "problem")} in the file`, listed(found.problems)),
  ];
  await review(notes.filter(Boolean));
}

submitButton.onclick = submit;
reason.oninput = draw;
