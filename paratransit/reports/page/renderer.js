// Draws the map on a canvas. A camera is the grid point at the centre, and pixels per grid step.

const DARK = "#1c2530",
  RED = "#b42323",
  AMBER = "#e5a83b",
  BACKGROUND = "#f8f8f5";

/** The points of a delta-encoded polyline. */
function decoded(steps = []) {
  const points = [];
  for (let k = 0, x = 0, y = 0; k < steps.length; k += 2) {
    points.push([(x += steps[k]), (y += steps[k + 1])]);
  }
  return points;
}

const snapped = data.map.snapped ?? places;

function lineThrough(visits) {
  const onward = visits.slice(1).flatMap((visit) => [...decoded(visit.via), snapped[visit.place]]);
  return [snapped[visits[0].place], ...onward];
}

function pathOf(lines) {
  const path = new Path2D();
  for (const line of lines)
    line.forEach(([x, y], k) => (k ? path.lineTo(x, y) : path.moveTo(x, y)));
  return path;
}

const linesOf = (vehicle) => vehicle.tours.map((tour) => lineThrough(tour.visits));
const routePath = (vehicle) => (vehicle.path ??= pathOf(linesOf(vehicle)));
const streets = pathOf(data.map.streets.map(decoded));
const depots = [
  ...new Set(vehicles.flatMap(({ visits }) => (visits[0].rider ? [] : visits[0].place))),
];

function rideLine(rider) {
  if (rider.outcome !== "served") return rider.places.map((place) => places[place]);
  const { visits } = rider.vehicle;
  return lineThrough(visits.slice(visits.indexOf(rider.pickup), visits.indexOf(rider.dropoff) + 1));
}

class MapRenderer {
  constructor(context, camera, width, height) {
    Object.assign(this, { context, camera, width, height });
  }

  at([x, y]) {
    const { camera } = this;
    return [
      this.width / 2 + (x - camera.x) * camera.scale,
      this.height / 2 + (y - camera.y) * camera.scale,
    ];
  }

  stroke(path, colour, width, dashes = []) {
    const { context } = this,
      { scale } = this.camera;
    context.save();
    context.transform(scale, 0, 0, scale, ...this.at([0, 0]));
    Object.assign(context, { strokeStyle: colour, lineWidth: width / scale, lineJoin: "round" });
    context.setLineDash(dashes.map((length) => length / scale));
    context.stroke(path);
    context.restore();
  }

  /** A disc, or a regular polygon with a corner at the angle `turn`. */
  mark(point, radius, fill, edge, corners = 0, turn = -Math.PI / 2) {
    const { context } = this,
      [x, y] = this.at(point);
    if (x < -20 || y < -20 || x > this.width + 20 || y > this.height + 20) return;
    context.beginPath();
    if (!corners) context.arc(x, y, radius, 0, 2 * Math.PI);
    for (let k = 0; k < corners; k++) {
      const angle = turn + (2 * Math.PI * k) / corners;
      context.lineTo(x + radius * Math.cos(angle), y + radius * Math.sin(angle));
    }
    context.closePath();
    Object.assign(context, {
      fillStyle: fill,
      strokeStyle: edge,
      lineWidth: Math.min(radius / 2.5, 1.8),
    });
    context.fill();
    if (edge) context.stroke();
  }

  stop(point, action, colour, radius, label) {
    const [fill, edge] = action === "pickup" ? [colour, "#fff"] : ["#fff", colour];
    this.mark(point, radius, fill, radius > 2 ? edge : undefined);
    if (label)
      this.text(label, ...this.at(point), edge, "center", `bold ${label.length > 2 ? 8 : 10}px`);
  }

  text(words, x, y, colour, align, font) {
    Object.assign(this.context, {
      fillStyle: colour,
      textAlign: align,
      textBaseline: "middle",
      font: `${font} system-ui, sans-serif`,
    });
    this.context.fillText(words, x, y + 0.5);
  }

  /** Arrowheads along a line, evenly spaced on the screen. */
  arrows(line, colour) {
    const SPACING = 90;
    let next = SPACING / 2;
    for (let k = 1; k < line.length; k++) {
      const [x, y] = line[k - 1],
        [dx, dy] = [line[k][0] - x, line[k][1] - y];
      const length = Math.hypot(dx, dy) * this.camera.scale;
      for (; next < length; next += SPACING) {
        const point = [x + (dx * next) / length, y + (dy * next) / length];
        this.mark(point, 5.5, colour, undefined, 3, Math.atan2(dy, dx));
      }
      next -= length;
    }
  }

  streets() {
    this.stroke(streets, "#d9d9d3", 1);
  }

  /** From each place to the road at which it is served. */
  accessLinks(list, colour) {
    if (snapped !== places)
      this.stroke(pathOf(list.map((k) => [places[k], snapped[k]])), colour, 1, [2, 3]);
  }

  /** Every route and stop. The more there are, the finer they are drawn. */
  plan(zoom) {
    const density = riders.length / zoom ** 2;
    const [width, radius] = density < 120 ? [1.8, 4] : density < 700 ? [1, 2.8] : [0.7, 1.4];
    this.context.globalAlpha = density < 120 ? 0.8 : 0.5;
    // A line of one device pixel or less is far quicker for the browser to draw.
    const thickness = riders.length < 700 ? width : 1 / devicePixelRatio;
    for (const vehicle of vehicles) this.stroke(routePath(vehicle), vehicle.colour, thickness);
    this.context.globalAlpha = 1;
    for (const { visits, colour } of vehicles) {
      for (const { rider, place, action } of visits) {
        if (rider && (radius > 2 || action === "pickup"))
          this.stop(places[place], action, colour, radius);
      }
    }
    for (const {
      outcome,
      places: [home],
    } of riders) {
      if (outcome === "unserved") this.mark(places[home], radius * 1.8, RED, "#fff", 3);
      if (outcome === "taxi") this.mark(places[home], radius * 1.5, AMBER, DARK, 4);
    }
    this.depots(depots);
  }

  depots(list) {
    for (const depot of list) this.mark(places[depot], 9, DARK, "#fff", 4, Math.PI / 4);
  }

  vehicle(vehicle, numbered) {
    const { colour, visits } = vehicle;
    this.accessLinks(
      visits.map((visit) => visit.place),
      colour,
    );
    if (numbered) this.stroke(routePath(vehicle), "#fff", 5);
    this.stroke(routePath(vehicle), numbered ? colour : `${colour}80`, numbered ? 2.5 : 1.5);
    if (numbered) for (const line of linesOf(vehicle)) this.arrows(line, colour);
    this.depots(visits[0].rider ? [] : [visits[0].place]);
    // Of several stops at one place, the first is drawn last, so that its number shows.
    const stops = visits.filter((visit) => visit.rider).map((visit, k) => [visit, String(k + 1)]);
    for (const [{ place, action }, order] of stops.reverse()) {
      this.stop(places[place], action, colour, numbered ? 9 : 3.5, numbered && order);
    }
  }

  rider(rider) {
    const served = rider.outcome === "served",
      line = rideLine(rider),
      path = pathOf([line]);
    const colour = served ? DARK : rider.outcome === "unserved" ? RED : "#9a5b00";
    this.stroke(path, "#fff", 7);
    this.stroke(path, colour, 3, served ? [] : [7, 5]);
    if (served) this.arrows(line, colour);
    if (served) this.accessLinks(rider.places, colour);
    this.stop(places[rider.places[1]], "dropoff", colour, 10, "D");
    this.stop(places[rider.places[0]], "pickup", colour, 10, "P");
  }

  scaleBar() {
    const { context, height } = this,
      perPixel = data.map.step / this.camera.scale;
    const length = roundStep(90 * perPixel),
      pixels = length / perPixel;
    const metres = data.map.unit === "km" && length < 1;
    const unit = length === 1 ? data.map.unit.replace(/s$/, "") : data.map.unit;
    const label = metres ? `${number(1000 * length)} m` : `${number(length, 4)} ${unit}`;
    context.fillStyle = `${BACKGROUND}cc`;
    context.fillRect(6, height - 30, pixels + 8, 24);
    context.fillStyle = "#586270";
    context.fillRect(10, height - 12, pixels, 2);
    this.text(label, 10, height - 21, "#586270", "left", "11px");
  }
}
