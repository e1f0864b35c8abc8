// The nomination desk: joins its parts and keeps them up to date.
import { drawDeadlines, setClock, tick } from "./countdown.js";
import { byId, fill, say } from "./dom.js";
import { count } from "./figures.js";
import { fillRight, lastWeek, range, yesterday } from "./fills.js";
import { inspect } from "./inspector.js";
import { listen, undoStep } from "./keys.js";
import { review, send, upload } from "./review.js";
import { activeSpot, editor, focusGrid, select, selection } from "./selection.js";
import { attempt, check, refresh, showTrouble, Trouble } from "./server.js";
import { changes, drop, isMissing, open, sheet, verdictOn } from "./sheet.js";
import { loadStandings } from "./standings.js";
import { loadSuggestions, takeAll } from "./suggestions.js";
import { cells, draw, drawRowHeadings, paint, paintTotals, table } from "./table.js";
import { isConflict, isSlip } from "./verdicts.js";

const CHECK_AFTER_MS = 400;
const REFRESH_MS = 60_000;
const desk = document.getElementById("desk");
const tool = (name) => desk.querySelector(`[data-do=${name}]`);
const on = (what, handle) => changes.addEventListener(what, handle);

const ACTIONS = {
  yesterday,
  lastWeek,
  fillRight,
  range,
  suggestions: takeAll,
  undo: undoStep,
  review: () => review(),
  upload: () => byId("file").click(),
  help: () => byId("help").showModal(),
  discard: () => (say(`Discarded ${count(drop([...sheet.draft.values()]), "change")}. Undo brings them back.`), focusGrid()),
};

function summarize() {
  drawDeadlines();
  inspect();
  if (!sheet.grid.may_nominate || !tool("review")) return;
  const verdicts = [...sheet.draft.values()].map(verdictOn).filter(Boolean);
  const held = verdicts.filter((verdict) => !isSlip(verdict)).length;
  fill(tool("review"), sheet.draft.size ? `Review ${count(sheet.draft.size, "change")}${held ? `, ${held} to fix` : ""}` : "Review");
  tool("discard").hidden = !sheet.draft.size;
}

let checking;
function checkSoon() {
  clearTimeout(checking);
  if (sheet.draft.size && !sheet.pending && sheet.grid.may_nominate) checking = setTimeout(checkNow, CHECK_AFTER_MS);
}

async function checkNow() {
  if (desk.querySelector("#desk-review[open]")) return;
  const conflicts = () => [...sheet.verdicts.values()].filter(isConflict).length;
  const known = conflicts();
  if ((await attempt(check, catchUp)) && conflicts() > known) await catchUp(); // to show the colleague's figures
}

async function catchUp() {
  if (!document.hidden && !editor && !desk.querySelector("dialog[open]")) await attempt(refresh, sheet.pending ? send : catchUp);
}

/** The first cell that needs a nomination, or failing that the first that is open. */
function startingPlace() {
  for (const wanted of [isMissing, (cell) => cell?.state === "open"]) {
    const row = sheet.grid.results.findIndex(({ days }) => days.some(wanted));
    if (row >= 0) return { row, column: sheet.grid.results[row].days.findIndex(wanted) };
  }
  return selection.active;
}

/** A phone has room for three days, which should not be closed ones. */
function scrollToDay(column) {
  byId("scroll").scrollLeft = cells[0][column].offsetLeft - cells[0][0].offsetLeft;
}

on("grid", () => {
  const focus = table.contains(document.activeElement);
  setClock();
  if (draw()) select(startingPlace(), undefined, { focus });
  summarize();
  checkSoon();
  loadStandings().then(loadSuggestions);
});
on("typing", () => (paintTotals(), inspect()));
on("draft", () => (say(), paint(), summarize(), checkSoon()));
on("verdicts", () => (paint(), summarize()));
on("suggestions", () => (paint(), inspect()));
on("standings", () => (drawRowHeadings(), inspect()));
on("selection", inspect);

desk.addEventListener("click", ({ target }) => {
  if (target.matches("[data-close]")) target.closest("dialog").close();
  const name = target.dataset.do;
  if (name && (activeSpot() || ["review", "upload", "help", "discard", "undo"].includes(name))) ACTIONS[name]();
});
document.addEventListener("keydown", (event) => {
  const wanted = event.key === "Enter" && (event.ctrlKey || event.metaKey) && sheet.grid.may_nominate;
  if (wanted && !desk.querySelector("dialog[open]")) event.preventDefault(), review();
});
byId("skip").onclick = () => (desk.querySelector(".desk-tools").scrollIntoView(), focusGrid());
table.addEventListener("focusin", () => desk.classList.add("entered"));
byId("file")?.addEventListener("change", async ({ target }) => {
  if (target.files[0]) await upload(target.files[0]);
  target.value = "";
});
const narrow = matchMedia("(max-width: 56rem)").matches;
byId("choice").open = !narrow;

open();
if (narrow && cells.length) scrollToDay(selection.active.column);
listen();
if (sheet.pending) showTrouble(new Trouble("unanswered"), send);
else if (sheet.draft.size) say(`Your draft is back: ${count(sheet.draft.size, "change")} not yet submitted.`);

setInterval(() => tick() && catchUp(), 250);
setInterval(catchUp, REFRESH_MS);
document.addEventListener("visibilitychange", catchUp);
addEventListener("online", catchUp);
