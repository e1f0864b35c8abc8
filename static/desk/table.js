// Draws the grid. Every mark is a word or a pattern as well as a colour.
import { byId, fill, make, unseen } from "./dom.js";
import { count, dk, isWeekend, monthDay, shortDay, shown, tenthsOf, weekday } from "./figures.js";
import { figuresOf, isMissing, keyOf, sheet, valueAt, verdictOn } from "./sheet.js";
import { isSlip, labelOf } from "./verdicts.js";

export const table = byId("grid");
export let cells = []; // [row][day], each a <td> with its `place`
export let totals = new Map(); // by receipt point, one for each day
let layout = "";

const small = (...words) => make("small", {}, ...words);
export const dayAt = (column) => sheet.grid.days[column].gas_day;
export const rowAt = (row) => sheet.grid.results[row];
const termsOf = (row) => row.days.find((cell) => cell?.state === "open") ?? row.days.findLast(Boolean);

function dayHeading({ gas_day: day, holiday }, column) {
  const own = sheet.grid.results.map((row) => row.days[column]).filter(Boolean);
  const marks = [
    day === sheet.grid.today && "Today",
    holiday ? "Holiday" : isWeekend(day) && "Weekend",
    own.some((cell) => cell.due) && "Due",
    own.length && own.every((cell) => cell.state === "closed") && "Closed",
  ].filter(Boolean);
  const className = `day ${holiday || isWeekend(day) ? "off" : ""} ${marks.includes("Due") ? "due" : ""}`;
  const notes = small(marks.join(" · ") || "\u00a0", holiday && unseen(`, ${holiday}`));
  return make("th", { scope: "col", className, title: holiday }, make("span", {}, weekday(day)), " ", monthDay(day), " ", notes);
}

export function imbalanceWords(imbalance) {
  const tenths = tenthsOf(imbalance.dk);
  if (!tenths) return "in balance";
  return tenths > 0 ? `delivered ${shown(tenths)} dk more than used` : `used ${shown(-tenths)} dk more than delivered`;
}

function rowHeadings(row) {
  const standing = sheet.standings.get(row.agreement);
  const { recent_use: use, imbalance } = standing ?? {};
  const terms = termsOf(row);
  const about = `${row.customer} · ${terms.receipt_point}`;
  const net = imbalance && tenthsOf(imbalance.dk);
  const share = imbalance?.percent && net ? ` · ${imbalance.percent}%` : "";
  return [
    make("th", { scope: "row", title: about }, row.agreement, " ", small(about)),
    make("td", { className: "fact use" }, standing ? dk(use?.last_dk) : "…", use && small(`avg ${dk(use.average_dk)}`)),
    make("td", { className: "fact" }, dk(terms.max_daily_dk)),
    make(
      "td",
      { className: `fact imbalance ${imbalance?.tier > 1 ? "outside" : ""}`, title: imbalance ? imbalanceWords(imbalance) : "" },
      imbalance ? `${shown(Math.abs(net))}${share}` : standing ? "—" : "…",
      imbalance && small(net ? (net > 0 ? "over-delivered" : "under-delivered") : "in balance", imbalance.tier > 1 && `, tier ${imbalance.tier}`),
    ),
  ];
}

export function drawRowHeadings() {
  sheet.grid.results.forEach((row, index) => rowHeadings(row).forEach((part, at) => table.tBodies[0].rows[index].cells[at].replaceWith(part)));
}

/** Returns whether the cells are new ones. Otherwise they stay, and so do the focus and an edit under way. */
export function draw() {
  const { days, results } = sheet.grid;
  const wanted = JSON.stringify([days, [...sheet.rows.keys()]]);
  const anew = wanted !== layout;
  layout = wanted;
  byId("scroll").hidden = !results.length;
  byId("empty").hidden = Boolean(results.length);
  if (anew) {
    cells = results.map((_, row) => days.map((_, column) => make("td", { tabIndex: -1, place: { row, column } }, make("div"))));
    const body = cells.map((own, row) => make("tr", {}, rowHeadings(rowAt(row)), own));
    fill(table, make("thead"), make("tbody", {}, body), make("tfoot"));
  } else {
    drawRowHeadings();
  }
  const facts = [["Last use", "dk"], ["Maximum", "dk a day"], ["Imbalance", "dk, month to date"]];
  const headings = facts.map(([name, unit]) => make("th", { scope: "col", className: "fact" }, name, " ", small(unit)));
  fill(table.tHead, make("tr", {}, make("th", { scope: "col" }, "Point ", small(count(results.length, "point"))), headings, days.map(dayHeading)));
  paint();
  return anew;
}

/** What a cell shows: its figure, a visible note or two, and what only a screen reader needs. */
function looks(row, column) {
  const [cell, { gas_day: day, holiday }] = [row.days[column], sheet.grid.days[column]];
  if (!cell) return { kinds: ["unserved"], figure: "", notes: [], spoken: "not served on this day" };
  const key = keyOf(row.agreement, day);
  const [entry, value, suggestion] = [sheet.draft.get(key), valueAt(row.agreement, day), sheet.suggestions.get(key)];
  const verdict = entry && verdictOn(entry);
  const gap = !entry && cell.dk === null;
  const cut = !entry && cell.state !== "suspended" && cell.confirmed_dk !== cell.dk;
  const cap = cell.curtailment;
  const offered = !verdict && suggestion && suggestion.tenths !== null && suggestion.tenths !== value.tenths;
  const notes = [
    verdict && ["flag", `${isSlip(verdict) ? "" : "✕ "}${labelOf(verdict)}`],
    entry && !verdict && cell.dk !== null && ["", `was ${dk(cell.dk)}`],
    cell.state === "suspended" && ["limit", "Suspended"],
    !entry && cell.max_daily_dk !== null && value.tenths > tenthsOf(cell.max_daily_dk) && ["limit", "Above max"],
    cut && ["limit", `Cut to ${dk(cell.confirmed_dk)}`],
    cap && ["limit", cap.whole_day ? `Cap ${dk(cap.allowed_dk)}` : `Cap for ${cap.hours} h`],
    value.part > 0 && ["", `${shown(value.part)} to clear`],
    !entry && (cell.automatic || cell.left_to_automatic) && ["", "Automatic"],
    !entry && cell.state === "intraday" && ["", "Intraday"],
    offered && ["suggested", `Try ${shown(suggestion.tenths)}`],
  ].filter(Boolean);
  return {
    kinds: [cell.state, (holiday || isWeekend(day)) && "off", entry && "changed", gap && "gap", gap && isMissing(cell) && "due", verdict && (isSlip(verdict) ? "slip" : "refused")],
    figure: value.fault ? entry.text : gap ? (isMissing(cell) ? "Missing" : "—") : shown(value.tenths),
    notes,
    spoken: [gap && !isMissing(cell) && "no nomination", cell.state === "closed" && "closed", entry && "changed"].filter(Boolean).join(", "),
    message: verdict?.message,
    reason: offered && suggestion.reason,
  };
}

export function paint() {
  cells.forEach((own, row) =>
    own.forEach((td, column) => {
      const now = looks(rowAt(row), column);
      const signature = JSON.stringify(now);
      if (td.signature === signature) return;
      td.signature = signature;
      td.className = ["cell", ...now.kinds].filter(Boolean).join(" ");
      td.title = now.reason || "";
      td.ariaInvalid = now.kinds.includes("refused") ? "true" : null;
      td.ariaReadOnly = !sheet.grid.may_nominate || now.kinds.includes("unserved") ? "true" : null;
      fill(
        td.firstChild,
        make("span", { className: "figure" }, now.figure),
        now.notes.map(([className, words]) => [" ", make("small", { className }, words)]),
        now.spoken && unseen(` ${now.spoken}`),
        now.message && make("span", { className: "why" }, ` ${now.message}`),
        now.reason && make("span", { className: "why reason" }, ` ${now.reason}`),
      );
    }),
  );
  paintTotals();
}

export function paintTotals() {
  const { days, results } = sheet.grid;
  const [byPoint, all] = [new Map(), days.map(() => null)];
  for (const row of results) {
    row.days.forEach((cell, column) => {
      if (!cell) return;
      if (!byPoint.has(cell.receipt_point)) byPoint.set(cell.receipt_point, days.map(() => null));
      const typed = sheet.typing?.agreement === row.agreement && sheet.typing.day === dayAt(column);
      const tenths = (typed ? figuresOf(sheet.typing).tenths : null) ?? valueAt(row.agreement, dayAt(column)).tenths;
      if (tenths !== null) for (const sums of [byPoint.get(cell.receipt_point), all]) sums[column] += tenths;
    });
  }
  totals = byPoint;
  const scope = "paged" in table.dataset ? "Total on this page" : "Total";
  const lines = [...byPoint].sort(([a], [b]) => `${a}`.localeCompare(b)).concat(byPoint.size > 1 ? [["All points", all]] : []);
  const line = ([name, sums]) =>
    make("tr", {}, make("th", { scope: "row" }, name), make("td", { className: "fact", colSpan: 3 }, scope), sums.map((sum) => make("td", {}, shown(sum))));
  fill(table.tFoot, lines.map(line));
  table.tFoot.className = lines.length > 5 ? "long" : "";
}

export const nameOf = (agreement, day) => `${agreement}, ${shortDay(day)}`;
