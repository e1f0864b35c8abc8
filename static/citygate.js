// Conveniences only: every page works without them.
"use strict";

const on = (type, selector, handle) =>
  document.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element) handle(element, event);
  });

on("submit", "form[method=post]", (form, event) => {
  if (event.defaultPrevented) return;
  const question = event.submitter?.dataset.confirm ?? form.dataset.confirm;
  if (form.ariaBusy === "true" || (question && !confirm(question))) return event.preventDefault();
  // A double click sends once. A form that answers with a download stays on screen, so it is freed again.
  form.ariaBusy = "true";
  setTimeout(() => (form.ariaBusy = null), 2000);
});

on("click", "[data-print]", () => print());

on("click", "[data-back]", (link, event) => {
  const previous = document.referrer && new URL(document.referrer);
  if (history.length > 1 && previous?.origin === location.origin && previous.href !== location.href) {
    event.preventDefault();
    history.back();
  }
});

on("click", "[data-copy]", async (button) => {
  const source = document.getElementById(button.dataset.copy);
  source.select ? source.select() : getSelection().selectAllChildren(source);
  await navigator.clipboard?.writeText(source.value ?? source.textContent.trim()).then(
    () => (button.textContent = "Copied"),
    () => (button.textContent = "Selected: now copy it"),
  );
});

function suggest(input) {
  if (!input.list) {
    const list = Object.assign(document.createElement("datalist"), { id: `${input.id}_suggestions` });
    input.after(list);
    input.setAttribute("list", list.id);
  }
  const typed = input.value;
  setTimeout(async () => {
    if (input.value !== typed) return;
    const answer = await fetch(`${input.dataset.suggest}?q=${encodeURIComponent(typed)}`).catch(() => null);
    if (!answer?.ok || answer.redirected) return;
    const { suggestions } = await answer.json();
    if (input.value === typed) input.list.replaceChildren(...suggestions.map(([value, label]) => new Option(label, value)));
  }, 150);
}
on("input", "[data-suggest]", suggest);
on("focusin", "[data-suggest]", suggest);

// The menu's sections stay as they were left, except that the one in use is always open.
for (const section of document.querySelectorAll("#menu details")) {
  const key = `menu:${section.dataset.section}`;
  const kept = sessionStorage.getItem(key);
  if (kept && !section.querySelector("[aria-current]")) section.open = kept === "open";
  section.firstElementChild.addEventListener("click", () => sessionStorage.setItem(key, section.open ? "shut" : "open"));
}
for (const current of document.querySelectorAll("#menu nav [aria-current]")) {
  // Scrolled by hand, because scrollIntoView would also move where the Tab key starts.
  const box = current.closest("nav");
  const [outer, inner] = [box.getBoundingClientRect(), current.getBoundingClientRect()];
  if (inner.bottom > outer.bottom) box.scrollTop = inner.bottom - outer.bottom + 40;
}

// A live board that has lost the server must not pass for a quiet one.
const connection = (lost) => () => document.getElementById("connection")?.toggleAttribute("hidden", !lost);
document.addEventListener("htmx:sendError", connection(true));
document.addEventListener("htmx:responseError", connection(true));
document.addEventListener("htmx:afterSwap", connection(false));

// A home panel that could not be fetched says so in its own place.
for (const failure of ["htmx:sendError", "htmx:responseError"]) {
  document.addEventListener(failure, ({ target }) => target.matches(".panel[aria-busy]") && target.removeAttribute("aria-busy"));
}

// Drafts outlive an expired sign-in, but never pass to the next person at this browser.
function forgetDrafts(keptFor) {
  try {
    const others = Object.keys(localStorage).filter((key) => key.startsWith("draft:") && key.split(":")[1] !== keptFor);
    for (const key of others) localStorage.removeItem(key);
  } catch {
    // Storage is switched off, so it holds none.
  }
}
if (document.body.dataset.user) forgetDrafts(document.body.dataset.user);
on("submit", "form", (form) => new URL(form.getAttribute("action") ?? "", location).pathname === document.body.dataset.signOut && forgetDrafts());
