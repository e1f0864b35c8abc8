// Blocks to and from a spreadsheet.
import { say } from "./dom.js";
import { count, isBlank, readDay, readDk, shortDay } from "./figures.js";
import { bounds, select, spotAt, spotsIn, textAt } from "./selection.js";
import { edit, sheet } from "./sheet.js";

const HEADING = /^(agreement|delivery|point|customer|name|dk|dth|quantity|volume|nom|gas|day|date|(mon|tue|wed|thu|fri|sat|sun)([a-z]*day|s|rs?)?\b)/i;

export const copied = () => spotsIn().map((spots) => spots.map(textAt).join("\t")).join("\n");

/** Tabs and line ends divide cells, except within quotation marks. */
function split(text) {
  const rows = [[]];
  const whole = `${text.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n").replace(/\n+$/, "")}\n`;
  for (const [, quoted, bare, end] of whole.matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n)/g)) {
    rows.at(-1).push((quoted?.replaceAll('""', '"') ?? bare).trim());
    if (end === "\n") rows.push([]);
  }
  return rows.slice(0, -1);
}

const isNumber = (text) => !readDk(text).fault;
const some = (names) => names.slice(0, 5).join(", ") + (names.length > 5 ? ` and ${names.length - 5} more` : "");

/** Takes a header, and a title above one with dates, off the rows. */
function takeHeader(rows) {
  const dated = rows.slice(0, 3).findIndex((row) => row.some((text) => readDay(text, sheet.grid.today)) && !row.some(isNumber));
  const filled = rows[0].filter(Boolean);
  const worded = filled.some((text) => HEADING.test(text)) && !filled.some(isNumber);
  const at = dated >= 0 ? dated : worded ? 0 : -1;
  return at >= 0 && rows.length > at + 1 ? rows.splice(0, at + 1).at(-1) : null;
}

/** Agreement numbers may be all digits, and then only a whole column of them is not taken for quantities. */
function namesAgreements(rows, header, places) {
  if (/^(agreement|delivery|point)/i.test(header?.[0] ?? "")) return true;
  const firsts = rows.map((row) => row[0].toLowerCase()).filter(Boolean);
  const known = firsts.filter((text) => places.has(text));
  if (known.some((text) => !isNumber(text))) return true;
  return rows[0].length > 1 && known.length > 0 && new Set(known).size === firsts.length;
}

export function paste(text) {
  const rows = split(text);
  const area = bounds();
  const { days, results } = sheet.grid;
  if (rows.length === 1 && rows[0].length === 1) {
    const spots = isBlank(rows[0][0]) ? [] : spotsIn().flat().filter(({ cell }) => cell);
    return say(`Pasted: ${count(edit(spots.map((spot) => ({ ...spot, text: rows[0][0] }))), "cell")} changed.`);
  }
  const places = new Map(results.map((row, index) => [row.agreement.toLowerCase(), index]));
  const header = takeHeader(rows);
  const named = namesAgreements(rows, header, places);
  const dates = header?.map((heading) => readDay(heading, sheet.grid.today)) ?? [];
  const dated = dates.some(Boolean);
  let skipped = Number(named); // the agreement, and names that follow it
  while (named && rows.every((row) => /^\p{L}{2}/u.test(row[skipped] ?? "") && !isBlank(row[skipped]))) skipped += 1;
  const columnOf = (at) => (dated ? days.findIndex((day) => day.gas_day === dates[at]) : area.left + at - skipped);

  const [edits, reached, unknown, hidden] = [[], [], [], new Set()];
  let outside = 0;
  rows.forEach((texts, index) => {
    const row = named ? places.get(texts[0].toLowerCase()) : area.top + index;
    if (row === undefined) return texts.some(Boolean) && unknown.push(texts[0] || "a row with no agreement");
    texts.forEach((text, at) => {
      if (isBlank(text) || (dated ? !dates[at] : at < skipped)) return;
      const column = columnOf(at);
      if (column < 0) return hidden.add(shortDay(dates[at]));
      if (!results[row]?.days[column]) return (outside += 1);
      edits.push({ ...spotAt(row, column), text });
      reached.push({ row, column });
    });
  });
  const changed = edit(edits);
  const edge = (pick) => reached.reduce((a, b) => ({ row: pick(a.row, b.row), column: pick(a.column, b.column) }));
  if (reached.length) select(edge(Math.min), edge(Math.max));
  say(
    `Pasted ${count(edits.length, "cell")}${changed === edits.length ? "" : `, of which ${changed} changed`}.`,
    header && (dated ? "Days were matched by their dates." : "The header row was skipped."),
    named && "Rows were matched by agreement.",
    unknown.length && `Left out, as not in this grid: ${some(unknown)}.`,
    hidden.size && `Left out, as days not shown: ${some([...hidden])}.`,
    outside && `Left out, as beyond the grid or on days not served: ${count(outside, "cell")}.`,
  );
}
