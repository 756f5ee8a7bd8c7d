// What the page's scripts share. Names only ever reach the page through textContent.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const figure = byId("stage").querySelector("svg");
const count = data.inputs[0].values.length;
const quantities = [`position (${data.units})`, `velocity (${data.units}/s)`, `acceleration (${data.units}/s²)`];
const colours = ["#1f5fa8", "#c62828", "#2c6e49"];

function add(parent, tag, attributes = {}, text = "") {
  const space = tag === "svg" ? figure.namespaceURI : parent.namespaceURI;
  const element = parent.appendChild(document.createElementNS(space, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}
