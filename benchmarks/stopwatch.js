// Times each move of a drag: from the pointer's event to the end of the first frame that shows a path as new as it.
window.stopwatch = { times: [], waiting: [] };

let asked = [];
const plainFetch = window.fetch;

window.fetch = (address, options) => {
  if (address.endsWith("preview")) asked = window.stopwatch.waiting.splice(0);
  return plainFetch(address, options);
};

// It listens before the page does.
addEventListener("pointermove", (event) => event.buttons && window.stopwatch.waiting.push(event.timeStamp), true);

function afterPaint(action) {
  requestAnimationFrame(() => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = action;
    port2.postMessage(null);
  });
}

new MutationObserver(() => {
  const moves = asked.splice(0);
  afterPaint(() => window.stopwatch.times.push(...moves.map((moved) => performance.now() - moved)));
}).observe(document.getElementById("paths"), { childList: true });
