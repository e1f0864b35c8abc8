// Talking to the portal, and saying so when that fails.
import { addresses, button, byId, callout, fill, make } from "./dom.js";
import { plain } from "./figures.js";
import { announce, figuresOf, keyOf, setGrid, sheet } from "./sheet.js";

export const MOST_CELLS = 10_000;
const PATIENCE_MS = 45_000;

export class Trouble extends Error {
  constructor(kind, message = "") {
    super(message);
    this.kind = kind; // signed-out, unanswered or refused
  }
}

// Read each time, because signing in again replaces the token.
const csrfToken = () => /(?:^|; )csrftoken=([^;]+)/.exec(document.cookie)?.[1] ?? "";

/** The answer's JSON. A refusal's has `errors`. */
export async function ask(address, body, headers = {}, retried = false) {
  const json = body && !(body instanceof FormData);
  const answer = await fetch(address, {
    method: body ? "POST" : "GET",
    body: json ? JSON.stringify(body) : body,
    headers: { "X-CSRFToken": csrfToken(), ...(json && { "Content-Type": "application/json" }), ...headers },
    cache: "no-store",
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch(() => null);
  if (answer?.status === 401 || answer?.redirected) throw new Trouble("signed-out");
  if (answer?.status === 403 && body && !retried) {
    await fetch("/", { cache: "no-store" }).catch(() => null); // any page renews a lost token
    return ask(address, body, headers, true);
  }
  const content = await answer?.json().catch(() => null);
  if (content && (answer.ok || answer.status === 400)) return content;
  if (answer?.status === 403) throw new Trouble("refused", content?.errors?.[0].message ?? "Reload this page and try again.");
  throw new Trouble("unanswered");
}

export function unlessRefused(answer) {
  if (answer.errors) throw new Trouble("refused", answer.errors[0].message);
  return answer;
}

/** Runs `work`, and returns whether it got through. If not, it says why and offers `again`. */
export async function attempt(work, again) {
  const places = [byId("trouble"), byId("review-trouble")];
  try {
    await work();
    for (const place of places) if (!sheet.pending) fill(place);
    return true;
  } catch (trouble) {
    if (!(trouble instanceof Trouble)) throw trouble;
    showTrouble(trouble, again);
    return false;
  }
}

export function showTrouble(trouble, again) {
  const retry = button(sheet.pending ? "Send again" : "Try again", again);
  const kept = "What you typed is kept.";
  let words = callout("bad", "That was refused", `${trouble.message} ${kept}`);
  if (trouble.kind === "signed-out") {
    const href = `${addresses.signIn}?${new URLSearchParams({ next: location.pathname + location.search })}`;
    words = callout("warn", "Your sign-in has expired", `${kept} Sign in, and you come back to it.`, make("a", { href, className: "button primary" }, "Sign in"), retry);
  } else if (trouble.kind === "unanswered" && sheet.pending) {
    words = callout("warn", "Your submission got no answer", `${kept} Send it again: if it did arrive, you get its receipt and nothing is doubled.`, retry);
  } else if (trouble.kind === "unanswered") {
    words = callout("warn", "The portal is not answering", `${kept} The figures here may be out of date.`, retry);
  }
  const place = byId(byId("review").open ? "review-trouble" : "trouble");
  if (place.textContent === words.textContent && place.again === again) return;
  place.again = again;
  fill(place, words);
  place.scrollIntoView({ block: "nearest" });
}

let wasAway = true;
addEventListener("blur", () => (wasAway = true));

/** Someone else can have signed in only in another window. Otherwise no time is spent on asking. */
export const confirmUser = () => wasAway && gridFor("limit=1");

export async function gridFor(query) {
  const grid = unlessRefused(await ask(`${addresses.grid}?${query}`));
  if (grid.user === sheet.grid.user) return (wasAway = !document.hasFocus()), grid;
  location.reload(); // someone else has signed in here, and must not send this draft as theirs
  throw new Trouble("signed-out");
}

export async function refresh() {
  const grid = await gridFor(addresses.query);
  if (Date.parse(grid.server_time) >= Date.parse(sheet.grid.server_time)) setGrid(grid);
}

export function nominationOf(entry, end = entry.day) {
  const { tenths, part } = figuresOf(entry);
  return { agreement: entry.agreement, begin: entry.day, end, dk: plain(tenths), imbalance_dk: plain(part), last_seen: entry.seen };
}

/** The server judges every cell, so that the rules live in one place. Returns what the days hold now, by key. */
export async function check() {
  const entries = [...sheet.draft.values()].filter((entry) => !figuresOf(entry).fault);
  if (!entries.length) return new Map();
  if (entries.length > MOST_CELLS) throw new Trouble("refused", "One submission takes at most 10,000 cells. Undo some, and send them afterwards.");
  const answer = await ask(addresses.check, { nominations: entries.map((entry) => nominationOf(entry)) });
  if (answer.errors?.some((problem) => problem.index === null)) unlessRefused(answer);
  const keys = entries.map((entry) => keyOf(entry.agreement, entry.day));
  const found = new Map();
  const problems = answer.errors ?? [...answer.problems, ...answer.warnings];
  for (const problem of problems) found.set(problem.index, [...(found.get(problem.index) ?? []), problem]);
  keys.forEach((key, index) => {
    if (sheet.draft.get(key) !== entries[index]) return; // retyped meanwhile
    const all = found.get(index);
    if (!all) return sheet.verdicts.delete(key);
    const first = all.find((problem) => problem.code === "changed_meanwhile") ?? all[0];
    sheet.verdicts.set(key, { code: first.code, codes: all.map((problem) => problem.code), message: all.map((problem) => problem.message).join(" ") });
  });
  announce("verdicts");
  const before = new Map(keys.map((key, index) => [key, answer.errors ? null : plain(figuresOf(entries[index]).tenths)]));
  for (const change of answer.changes ?? []) before.set(keys[change.index], change.was_dk);
  return before;
}
