// Gas is held as a whole number of tenths of a dk, so that sums are exact. Days are ISO dates.

const GROUPED = /^[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?$/;
const DAY_MS = 86_400_000;

export const isBlank = (text) => /^(|[-–—]+|n\/?a)$/i.test(text.trim());

/** {tenths}, or {fault}. Only commas that group thousands go: "1,5" may be one and a half. */
export function readDk(typed) {
  let text = typed.normalize("NFKC").replace(/\s*(dk|dth)\s*$/i, "").trim();
  if (GROUPED.test(text)) text = text.replace(/[, '’]/g, "");
  if (/^[-−(]\s*[\d.]/.test(text)) return { fault: "Enter 0 dk or more." };
  const [, whole, decimals = ""] = /^\+?(?=\.?\d)(\d*)(?:\.(\d*))?$/.exec(text) ?? [];
  if (whole === undefined) return { fault: `“${typed.slice(0, 40)}” is not a number. Write it like 1,200.5.` };
  if (/[1-9]/.test(decimals.slice(1))) return { fault: "Gas is counted in tenths of a dk. Round it to one decimal." };
  if (Number(whole) >= 1e11) return { fault: "This number is too large." };
  return { tenths: Number(whole) * 10 + Number(decimals[0] ?? 0) };
}

/** Of a decimal from the server, which has one place. */
export const tenthsOf = (decimal) => (decimal == null ? null : Number(decimal.replace(".", "")));
export const plain = (tenths) => `${Math.floor(tenths / 10)}${tenths % 10 ? `.${tenths % 10}` : ""}`;

const whole = new Intl.NumberFormat("en-US");
export function shown(tenths) {
  if (tenths == null) return "—";
  const size = Math.abs(tenths);
  return `${tenths < 0 ? "−" : ""}${whole.format(Math.floor(size / 10))}.${size % 10}`;
}
export const dk = (decimal) => shown(tenthsOf(decimal));
export const count = (number, noun) => `${whole.format(number)} ${noun}${number === 1 ? "" : "s"}`;

export const addDays = (day, days) => new Date(Date.parse(day) + days * DAY_MS).toISOString().slice(0, 10);
export const daysBetween = (first, last) => (Date.parse(last) - Date.parse(first)) / DAY_MS;
export const isWeekend = (day) => new Date(day).getUTCDay() % 6 === 0;

function worded(parts) {
  const format = new Intl.DateTimeFormat("en-US", { timeZone: "UTC", ...parts });
  return (day) => format.format(new Date(day));
}
export const weekday = worded({ weekday: "short" });
export const monthDay = worded({ month: "short", day: "numeric" });
export const shortDay = (day) => `${weekday(day)} ${monthDay(day)}`;
export const dayRange = (first, last) => (first === last ? shortDay(first) : `${shortDay(first)} to ${shortDay(last)}`);

const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const DAY_FORMS = [
  /^(?<year>\d{4})[-/](?<month>\d\d?)[-/](?<day>\d\d?)( 0?0:00(:00)?)?$/,
  /^(?<month>\d\d?)\/(?<day>\d\d?)(\/(?<year>\d{4}|\d\d))?$/,
  /^(?<month>[a-z]{3})[a-z]*\.?[- ](?<day>\d\d?)(,?[- ](?<year>\d{4}|\d\d))?$/,
  /^(?<day>\d\d?)[- ](?<month>[a-z]{3})[a-z]*([- ](?<year>\d{4}|\d\d))?$/,
];

/** A column's heading as a day, or null. With no year, it is the one nearest to `near`. */
export function readDay(heading, near) {
  const text = heading.trim().toLowerCase().replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]*\s+/, "");
  const found = DAY_FORMS.map((form) => form.exec(text)).find(Boolean)?.groups;
  const month = found && (Number(found.month) || MONTHS.indexOf(found.month) + 1);
  if (!month) return null;
  const years = found.year ? [found.year.padStart(4, "20")] : [-1, 0, 1].map((step) => Number(near.slice(0, 4)) + step);
  const days = years.map((year) => `${year}-${String(month).padStart(2, "0")}-${found.day.padStart(2, "0")}`);
  const distance = (day) => Math.abs(daysBetween(near, day));
  return days.filter((day) => Date.parse(day) && addDays(day, 0) === day).sort((a, b) => distance(a) - distance(b))[0] ?? null;
}
