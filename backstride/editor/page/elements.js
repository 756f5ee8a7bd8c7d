// Makes elements. Names only ever reach the page as text nodes and attribute values, never as markup.
const SVG = "http://www.w3.org/2000/svg";

export const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS(SVG, tag), attributes, children);

export const icon = (outline) =>
  svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": true }, svg("path", { d: outline }));

export function button(content, action, attributes = {}) {
  const element = html("button", { type: "button", ...attributes }, ...[content].flat());
  element.addEventListener("click", action);
  return element;
}

export const onClick = (id, action) => byId(id).addEventListener("click", () => action());

// A screen reader announces a live region whenever it is written, even with the same words.
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export function showNotes(id, notes, refusal = null) {
  const cards = notes.map((note) => html("p", { class: "card calm" }, note));
  if (refusal) cards.unshift(html("p", { class: "card" }, refusal));
  byId(id).replaceChildren(...cards);
}

// Builds again only when the key differs from the last, so that a control keeps its focus while its values change.
export function rebuilder(build) {
  let lastKey = null;
  let built = null;
  return (key) => {
    const text = JSON.stringify(key);
    if (text !== lastKey) built = build();
    lastKey = text;
    return built;
  };
}
