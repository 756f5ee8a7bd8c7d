// Requests to the editor's server, which solves every pose.
export class Refusal extends Error {
  constructor(message, status = 0, conflict = false) {
    super(message);
    this.status = status;
    this.conflict = conflict;
  }
}

const NO_ANSWER = "The editor does not answer. It may have been stopped.";

export async function send(route, body, type = "application/json") {
  let response;
  try {
    response = await fetch(`api/${route}`, { method: "POST", headers: { "Content-Type": type }, body });
  } catch {
    throw new Refusal(NO_ANSWER);
  }
  if (response.ok) return response;
  const answer = await response.json().catch(() => ({}));
  throw new Refusal(
    answer.error ?? `The editor failed, with status ${response.status}.`,
    response.status,
    answer.conflict,
  );
}

export async function ask(route, request = {}) {
  const response = await send(route, JSON.stringify(request));
  return response.json().catch(() => {
    throw new Refusal(NO_ANSWER);
  });
}

// Any other error is a fault of the page, and is left for the console.
export function wordsOf(error) {
  if (error instanceof Refusal) return error.message;
  throw error;
}

let unanswered = 0;

export const isBusy = () => unanswered > 0;

// Marks the page as busy until the answer to what the user did is on the screen.
export async function whileBusy(task) {
  unanswered += 1;
  document.body.setAttribute("aria-busy", true);
  try {
    return await task();
  } finally {
    unanswered -= 1;
    document.body.setAttribute("aria-busy", isBusy());
  }
}

// Runs one task at a time. Of the values that come meanwhile only the last is used, so a drag never falls behind.
export function latestWins(task) {
  let waiting = null;
  let running = false;

  async function run() {
    running = true;
    try {
      while (waiting) {
        const { value } = waiting;
        waiting = null;
        await task(value);
      }
    } finally {
      running = false;
    }
  }

  return (value) => {
    waiting = { value };
    if (!running) whileBusy(run);
  };
}

export const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));
