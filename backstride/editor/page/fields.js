// Fields for numbers. They are text fields, since a browser's own number field drops a comma without a word.
import { html } from "./elements.js";
import { parsed } from "./numbers.js";

const complaints = new WeakMap();

export function complain(input, complaint) {
  complaints.get(input)?.remove();
  input.setAttribute("aria-invalid", Boolean(complaint));
  if (!complaint) return;
  complaints.set(input, html("p", { class: "complaint", role: "alert" }, complaint));
  input.closest(".row").after(complaints.get(input));
}

export const numberInput = (label) =>
  html("input", { class: "number", "aria-label": label, autocomplete: "off", spellcheck: false });

// Calls `enter` with each good number that is typed. Returns the function that shows a value, which spares typing.
export function numberField(input, enter, rules = {}) {
  let shown = "";
  let typing = false;

  function restore() {
    typing = false;
    input.value = shown;
    complain(input, null);
  }

  function commit() {
    if (!typing) return;
    const { value, complaint } = parsed(input.value, rules);
    complain(input, complaint);
    if (complaint) return;
    typing = false;
    enter(value);
  }

  input.addEventListener("input", () => {
    typing = true;
  });
  input.addEventListener("focus", () => input.select());
  input.addEventListener("blur", commit);
  input.addEventListener("keydown", (event) => {
    if (event.key === "Enter") commit();
    if (event.key === "Escape") restore();
    // While there is typing to undo, that is the field's own business.
    if (typing && event.key.toLowerCase() === "z") event.stopPropagation();
  });

  return (text) => {
    const changed = text !== shown;
    shown = text;
    const keep = typing ? document.activeElement === input || !changed : input.value === text;
    if (!keep) restore();
  };
}

// Reads optional fields of positive numbers, as {key: input}. Null if any is bad, and that one says why.
export function optionalNumbers(inputs) {
  const values = {};
  for (const [key, input] of Object.entries(inputs)) {
    const { value, complaint } = input.value.trim() ? parsed(input.value, { positive: true }) : {};
    complain(input, complaint);
    if (complaint) {
      input.closest("details")?.setAttribute("open", "");
      input.focus();
      return null;
    }
    values[key] = value;
  }
  return values;
}
