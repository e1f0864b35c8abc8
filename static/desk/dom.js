export const byId = (name) => document.getElementById(`desk-${name}`);
export const addresses = document.getElementById("desk").dataset;

/** Children that are strings stay text, so nobody's words become markup. */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  fill(element, ...children);
  return element;
}

export const fill = (element, ...children) => element.replaceChildren(...children.flat(2).filter(Boolean));
export const button = (label, onclick, kind = "") => make("button", { type: "button", className: `button ${kind}`, onclick }, label);
export const unseen = (text) => make("span", { className: "visually-hidden" }, text);

export function callout(tone, title, body, ...actions) {
  const words = make("div", {}, make("strong", {}, title), typeof body === "string" ? make("p", {}, body) : body);
  return make("div", { className: `callout ${tone}` }, words, make("div", { className: "actions" }, actions));
}

export const say = (...sentences) => fill(byId("said"), sentences.filter(Boolean).join(" "));
