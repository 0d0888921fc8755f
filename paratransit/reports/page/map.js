// Panning, zooming and selecting on the map. The whole plan is slow to render, so it is cached as
// a base layer, which is only scaled until a gesture pauses.

const canvas = byId("map"),
  baseLayer = html("canvas");
const DEBOUNCE_MS = 140,
  MOST_ZOOM = 200;
let camera, fullView, baseCamera, debounce, frame;

function cameraFitting(points) {
  const range = (axis) =>
    [smallest, largest].map((pick) => pick(points.map((point) => point[axis])));
  const [[left, right], [top, bottom]] = [range(0), range(1)];
  const scale = Math.min(
    (canvas.clientWidth - 56) / Math.max(right - left, 1500),
    (canvas.clientHeight - 56) / Math.max(bottom - top, 1500),
  );
  return { x: (left + right) / 2, y: (top + bottom) / 2, scale };
}

function rendererFor(target) {
  const { clientWidth: width, clientHeight: height } = canvas,
    ratio = devicePixelRatio;
  Object.assign(target, { width: width * ratio, height: height * ratio });
  const context = target.getContext("2d");
  context.scale(ratio, ratio);
  return new MapRenderer(context, camera, width, height);
}

function renderBaseLayer() {
  const renderer = rendererFor(baseLayer);
  renderer.streets();
  if (!state.vehicle && !state.rider) renderer.plan(camera.scale / fullView.scale);
  baseCamera = camera;
}

function render() {
  const renderer = rendererFor(canvas),
    { context, width, height } = renderer;
  const stretch = camera.scale / baseCamera.scale;
  const [x, y] = renderer.at([baseCamera.x, baseCamera.y]);
  const chosen = state.vehicle || state.rider,
    searching = !chosen && state.terms.length > 0;
  context.globalAlpha = searching ? 0.25 : 1;
  context.drawImage(
    baseLayer,
    x - (stretch * width) / 2,
    y - (stretch * height) / 2,
    stretch * width,
    stretch * height,
  );
  context.globalAlpha = 1;
  if (state.vehicle) renderer.vehicle(state.vehicle, !state.rider);
  if (state.rider) renderer.rider(state.rider);
  for (const rider of searching ? riders.filter(matches).slice(0, 1000) : []) {
    renderer.stop(places[rider.places[0]], "pickup", rider.vehicle?.colour ?? RED, 6);
  }
  renderer.scaleBar();
}

function setCamera(next, atOnce) {
  camera = next;
  // Once zoomed in, a finger moves the map. Until then it scrolls the page.
  canvas.classList.toggle("zoomed", !atOnce && camera.scale > 1.05 * fullView.scale);
  const renderAll = () => {
    renderBaseLayer();
    render();
  };
  clearTimeout(debounce);
  cancelAnimationFrame(frame);
  if (atOnce) return renderAll();
  frame = requestAnimationFrame(render);
  debounce = setTimeout(renderAll, DEBOUNCE_MS);
}

/** Pans by pixels, and zooms about a point given in pixels from the centre. */
function move(dx, dy, factor = 1, [px, py] = [0, 0]) {
  const scale = Math.min(Math.max(camera.scale * factor, fullView.scale / 8), fullView.scale * MOST_ZOOM);
  const shift = 1 / camera.scale - 1 / scale;
  setCamera({ x: camera.x + px * shift - dx / scale, y: camera.y + py * shift - dy / scale, scale });
}

function fromCentre({ clientX, clientY }) {
  const box = canvas.getBoundingClientRect();
  return [clientX - box.left - box.width / 2, clientY - box.top - box.height / 2];
}

function distanceToLine([x, y], line) {
  return smallest(
    line.slice(1).map(([bx, by], k) => {
      const [ax, ay] = line[k],
        [dx, dy] = [bx - ax, by - ay];
      const along = Math.min(
        Math.max(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1), 0),
        1,
      );
      return Math.hypot(ax + along * dx - x, ay + along * dy - y);
    }),
  );
}

/** A stop chooses its rider, or the next rider of that place. A line chooses its vehicle. */
function chooseAt(event) {
  const [px, py] = fromCentre(event),
    reach = (event.pointerType === "touch" ? 18 : 10) / camera.scale;
  const point = [camera.x + px / camera.scale, camera.y + py / camera.scale];
  const nearest = (items, distanceTo) => {
    const distances = items.map(distanceTo),
      least = smallest(distances);
    return least <= reach ? items.filter((_, k) => distances[k] === least) : [];
  };
  const distanceTo = (place) => Math.hypot(places[place][0] - point[0], places[place][1] - point[1]);
  const shown = state.vehicle?.riders ?? (state.rider ? [state.rider] : riders);
  const here = nearest(shown, (rider) => smallest(rider.places.map(distanceTo)));
  if (here.length) return chooseRider(here[(here.indexOf(state.rider) + 1) % here.length]);
  const drawn = state.vehicle ? [state.vehicle] : state.rider ? [] : vehicles;
  const [vehicle] = nearest(drawn, (each) =>
    smallest(linesOf(each).map((line) => distanceToLine(point, line))),
  );
  return chooseVehicle(vehicle);
}

function watchPointers() {
  const down = new Map();
  let travelled = 0;
  const gesture = () => {
    const [a, b = a] = down.values();
    return {
      at: [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2],
      spread: Math.hypot(a[0] - b[0], a[1] - b[1]) || 1,
    };
  };
  canvas.addEventListener("pointerdown", (event) => {
    travelled = down.size ? Infinity : 0;
    down.set(event.pointerId, fromCentre(event));
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!down.has(event.pointerId)) return;
    const before = gesture();
    down.set(event.pointerId, fromCentre(event));
    const { at, spread } = gesture(),
      [dx, dy] = [at[0] - before.at[0], at[1] - before.at[1]];
    travelled += Math.hypot(dx, dy);
    if (travelled > 6) move(dx, dy, spread / before.spread, at);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (down.delete(event.pointerId) && travelled <= 6 && event.button === 0) chooseAt(event);
  });
  canvas.addEventListener("pointercancel", (event) => down.delete(event.pointerId));
  canvas.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey && document.activeElement !== canvas) return; // it is scrolling the page
      event.preventDefault();
      move(0, 0, 2 ** Math.max(Math.min(-event.deltaY / 150, 0.5), -0.5), fromCentre(event));
    },
    { passive: false },
  );
}

function startMap() {
  byId("map-note").textContent = data.map.note;
  byId("key-depot").hidden = !depots.length;
  for (const outcome of ["taxi", "unserved"]) {
    byId(`key-${outcome}`).hidden = !riders.some((rider) => rider.outcome === outcome);
  }
  const showAll = () => setCamera(fullView, true),
    closer = () => move(0, 0, 1.6),
    wider = () => move(0, 0, 1 / 1.6);
  byId("zoom-in").addEventListener("click", closer);
  byId("zoom-out").addEventListener("click", wider);
  byId("zoom-all").addEventListener("click", showAll);
  const keys = {
    ArrowLeft: () => move(60, 0),
    ArrowRight: () => move(-60, 0),
    ArrowUp: () => move(0, 60),
    ArrowDown: () => move(0, -60),
    "+": closer,
    "=": closer,
    "-": wider,
    0: showAll,
  };
  canvas.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  watchPointers();

  let framed;
  function reframe() {
    const { rider, vehicle } = state;
    fullView = cameraFitting(snapped);
    framed = rider ?? vehicle;
    const points = rider
      ? [...rideLine(rider), ...rider.places.map((k) => places[k])]
      : vehicle && linesOf(vehicle).flat();
    const close = points && cameraFitting(points);
    setCamera(close ? { ...close, scale: Math.min(close.scale, 5 * fullView.scale) } : fullView, true);
  }
  onWidthChange(canvas, reframe);
  listeners.push(() => (camera && framed === (state.rider ?? state.vehicle) ? render() : reframe()));
}
