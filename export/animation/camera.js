// What the stage shows. `box` is measured from the ground, or from a walker's body while that is followed.
const wholeSheet = figure.getAttribute("viewBox").split(" ").map(Number);
let following = false;
let bodyShift = [0, 0];
let box = wholeSheet;
let grabbed = null;

const home = () => (following ? data.walk.box : wholeSheet);
const origin = () => (following ? bodyShift : [0, 0]);

function setBox(next) {
  box = next;
  figure.setAttribute("viewBox", [box[0] + origin()[0], box[1] + origin()[1], box[2], box[3]].join(" "));
  byId("stage").classList.toggle("zoomed", box[2] < home()[2] * 0.999);
}

const fit = () => setBox(home());
const pan = (x, y) => setBox([box[0] + x, box[1] + y, box[2], box[3]]);

function zoom(factor, [x, y] = [box[0] + box[2] / 2, box[1] + box[3] / 2]) {
  const scale = Math.min(4 * home()[2], Math.max(home()[2] / 100, box[2] / factor)) / box[2];
  setBox([x + (box[0] - x) * scale, y + (box[1] - y) * scale, box[2] * scale, box[3] * scale]);
}

function moveBody(x, y) {
  bodyShift = [x, y];
  byId("body").setAttribute("transform", `translate(${x},${y})`);
  setBox(box);
}

function follow(on) {
  following = on;
  byId("follow").setAttribute("aria-pressed", on);
  fit();
}

function under(event) {
  const place = new DOMPoint(event.clientX, event.clientY).matrixTransform(figure.getScreenCTM().inverse());
  return [place.x - origin()[0], place.y - origin()[1]];
}

figure.addEventListener("pointerdown", (event) => {
  grabbed = under(event);
  figure.setPointerCapture(event.pointerId);
});
figure.addEventListener(
  "pointermove",
  (event) => grabbed && pan(grabbed[0] - under(event)[0], grabbed[1] - under(event)[1]),
);
figure.addEventListener("lostpointercapture", () => (grabbed = null));
figure.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.15 : 1 / 1.15, under(event));
  },
  { passive: false },
);
byId("zoom-in").addEventListener("click", () => zoom(1.25));
byId("zoom-out").addEventListener("click", () => zoom(0.8));
byId("fit").addEventListener("click", fit);
byId("follow").addEventListener("click", () => follow(!following));

if (data.walk) {
  // On a phone the stage takes its height from this shape, and must not jump when the view changes.
  figure.style.aspectRatio = `${data.walk.box[2]} / ${data.walk.box[3]}`;
  // There the whole crossing would leave the walker too small to read.
  follow(matchMedia("(max-width: 48rem)").matches);
}
