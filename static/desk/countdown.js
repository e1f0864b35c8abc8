// Time left to each deadline. The computer's own clock is never read, since it may be wrong.
import { byId, fill, make } from "./dom.js";
import { count, dayRange } from "./figures.js";
import { isMissing, keyOf, sheet } from "./sheet.js";

const SOON_SECONDS = 30 * 60;
let offset = 0;

export const setClock = () => (offset = Date.parse(sheet.grid.server_time) - performance.now());

function timeLeft(seconds) {
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const two = (number) => String(number).padStart(2, "0");
  return hours >= 24 ? `${count(Math.floor(hours / 24), "day")} ${hours % 24} h` : `${hours}:${two(minutes)}:${two(seconds % 60)}`;
}

const stat = (label, value, notes, tone = "") =>
  make("div", { className: `stat ${tone}` }, make("dt", { title: label }, label), make("dd", { className: "value" }, value), notes.map((note) => make("dd", {}, note)));

const timerFor = (due) => make("span", { role: "timer", closesAt: Date.parse(due.closes_at) });

function gaps() {
  const { results, days, count: all } = sheet.grid;
  const dueIn = (row) => days.filter((_, column) => isMissing(row.days[column]));
  const missing = results.filter((row) => dueIn(row).length);
  const typed = missing.filter((row) => dueIn(row).every((day) => sheet.draft.has(keyOf(row.agreement, day.gas_day))));
  if (!results.some((row) => row.days.some((cell) => cell?.due))) return null;
  const note = typed.length ? `${typed.length} typed in, not yet submitted` : `of ${count(results.length, "point")}${all > results.length ? " on this page" : ""}`;
  return stat("Still to nominate", missing.length ? count(missing.length, "point") : "None", [note], missing.length ? "warn" : "good");
}

/** An entry from another page has no row here, so its day alone decides. */
function closes(due, { agreement, day }) {
  const row = sheet.rows.get(agreement);
  return due.begin <= day && day <= due.end && (!row || due.tariffs.includes(row.tariff));
}

export function drawDeadlines() {
  const several = new Set(sheet.grid.deadlines.map((due) => `${due.tariffs}`)).size > 1;
  const cards = sheet.grid.deadlines.map((due) => {
    const [label, days] = [`${due.cycle} deadline${several ? ` · ${due.tariffs.join(", ")}` : ""}`, `For ${dayRange(due.begin, due.end)}`];
    return stat(label, timerFor(due), [due.wording, days]);
  });
  fill(byId("deadlines"), cards, gaps());
  const next = sheet.grid.deadlines.find((due) => [...sheet.draft.values()].some((entry) => closes(due, entry)));
  fill(byId("review-due"), next && [`${next.cycle} deadline: `, timerFor(next)]);
  tick();
}

/** Returns whether a deadline has just passed. The named second is still in time. */
export function tick() {
  let passed = false;
  for (const timer of document.querySelectorAll("#desk [role=timer]")) {
    const seconds = Math.ceil((timer.closesAt - offset - performance.now()) / 1000);
    const words = seconds < 0 ? "Closed" : timeLeft(seconds);
    if (timer.textContent === words) continue;
    passed ||= seconds < 0 && Boolean(timer.textContent);
    timer.textContent = words;
    timer.closest(".stat, p").classList.toggle("bad", seconds < SOON_SECONDS);
  }
  return passed;
}
