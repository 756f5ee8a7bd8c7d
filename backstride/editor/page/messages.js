// A toast passes, and a banner stays until it is dealt with.
import { button, byId, html } from "./elements.js";

const LEAST_MILLISECONDS = 4000;
const MILLISECONDS_A_LETTER = 60;

const banners = new Map();
let timer = 0;

export function toast(text, kind = "") {
  clearTimeout(timer);
  byId("toast").textContent = text;
  byId("toast").className = kind;
  if (text) timer = setTimeout(() => toast(""), LEAST_MILLISECONDS + MILLISECONDS_A_LETTER * text.length);
}

export const refuse = (text) => toast(text, "refusal");

// `choices` are the buttons' labels, with their actions.
export function showBanner(key, text, choices) {
  if (banners.has(key)) return;
  const buttons = Object.entries(choices).map(([label, action]) => button(label, () => action()));
  banners.set(key, html("div", { class: "banner" }, html("p", {}, text), ...buttons));
  byId("banners").append(banners.get(key));
}

export function hideBanner(key) {
  banners.get(key)?.remove();
  banners.delete(key);
}
