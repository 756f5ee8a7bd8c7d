// What only the page holds, kept across a reload. The base names the editor, so another on this port starts afresh.
const keyOf = (name) => `${document.baseURI}${name}`;

// A browser may forbid storage, or be full. The page then works as before, and only a reload forgets.
export function remember(name, value) {
  try {
    sessionStorage.setItem(keyOf(name), JSON.stringify(value));
  } catch {}
}

export function recall(name) {
  try {
    return JSON.parse(sessionStorage.getItem(keyOf(name)));
  } catch {
    return null;
  }
}
