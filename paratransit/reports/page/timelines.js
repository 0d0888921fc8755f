// A Gantt row for each vehicle. Its x is in minutes, and its load is drawn against its capacity.

const FLOOR = 38,
  CEILING = 5,
  TRACK = 42,
  STRIP = 48;

function loadOutline(vehicle, field) {
  const height = (visit) => FLOOR - ((FLOOR - CEILING) * (visit[field] ?? 0)) / vehicle.capacity;
  const steps = (visits) => visits.map((visit) => `H${visit.time}V${height(visit)}`).join("");
  return vehicle.tours.map(({ visits }) => `M${visits[0].time} ${FLOOR}${steps(visits)}Z`).join("");
}

function strip(vehicle, hours, ticks) {
  const { colour, visits, tours } = vehicle;
  const line = (d, stroke, width) =>
    svg("path", { d, stroke, "stroke-width": width, fill: "none" });
  const track = (from, to) => `M${from} ${TRACK}H${to}`;
  const box = `${hours[0]} 0 ${hours[1] - hours[0]} ${STRIP}`;
  const drawn = svg(
    "svg",
    { viewBox: box, preserveAspectRatio: "none", "aria-hidden": true },
    line(ticks.map((time) => `M${time} 0V${STRIP}`).join(""), "#e9e8e3", 1),
    svg("path", { d: loadOutline(vehicle, "aboard"), fill: colour, opacity: 0.35 }),
    svg("path", { d: loadOutline(vehicle, "chairs"), fill: colour, opacity: 0.7 }),
    line(
      tours.map((tour) => track(tour.visits[0].time, tour.visits.at(-1).departure)).join(""),
      colour,
      1,
    ),
    line(visits.map((visit) => track(visit.driveStart, visit.arrival)).join(""), colour, 5),
  );
  if (state.vehicle === vehicle && state.rider?.outcome === "served") {
    const [from, to] = [state.rider.pickup.time, state.rider.dropoff.time];
    drawn.append(line(`M${from} 2H${to}V${STRIP - 2}H${from}Z`, "#1c2530", 1.5));
  }
  return drawn;
}

/** The rider whose stop is under the pointer, if one is. Touch is too coarse for this. */
function riderAt(vehicle, event, hours) {
  const box = event.target.closest("svg")?.getBoundingClientRect();
  if (!box || event.pointerType === "touch") return undefined;
  const x = (time) => box.left + (box.width * (time - hours[0])) / (hours[1] - hours[0]);
  const distanceTo = (visit) => (visit.rider ? Math.abs(x(visit.time) - event.clientX) : Infinity);
  const nearest = vehicle.visits.reduce((a, b) => (distanceTo(b) < distanceTo(a) ? b : a));
  return distanceTo(nearest) <= 3 ? nearest.rider : undefined;
}

function timeline(vehicle, hours, ticks) {
  const chosen = vehicle === state.vehicle;
  const peak = largest(vehicle.visits.map((visit) => visit.aboard));
  function onclick(event) {
    const rider = riderAt(vehicle, event, hours);
    if (rider) chooseRider(rider);
    else if (chosen && !state.rider) chooseNothing();
    else chooseVehicle(vehicle);
  }
  return html(
    "div",
    { class: `timeline${chosen ? " chosen" : ""}`, onclick },
    html(
      "button",
      { "data-key": vehicle.key, "aria-pressed": chosen, title: vehicle.name },
      html("strong", { class: "name" }, swatch(vehicle), vehicle.name),
      html(
        "small",
        { class: "clipped" },
        html("span", { class: "wide" }, `${counted(vehicle.riders.length, "trip")} · `),
        `peak ${peak}/${vehicle.capacity}`,
      ),
    ),
    strip(vehicle, hours, ticks),
  );
}

/** The whole day, and then parts of it that are short enough to read on a phone. */
function periods() {
  const from = smallest(vehicles.map(({ visits }) => visits[0].time));
  const to = largest(vehicles.map(({ visits }) => visits.at(-1).departure));
  const margin = Math.max((to - from) / 30, 5);
  const length = 180 * Math.ceil((to - from + 1) / 2880);
  const parts = to - from > 240 ? multiples(length, from - length + 1, to - 1) : [];
  return [[Math.max(from - margin, 0), to + margin], ...parts.map((time) => [time, time + length])];
}

function startTimelines() {
  byId("vehicles").hidden = !vehicles.length;
  if (!vehicles.length) return;
  const choices = periods(),
    menu = byId("hours"),
    axis = byId("axis");
  menu.hidden = choices.length === 1;
  menu.append(
    ...choices.map(([from, to], k) =>
      html("option", {}, k ? `${clock(from)}–${clock(to)}` : "Whole day"),
    ),
  );
  byId("key-chairs").hidden = !vehicles.some(({ visits }) => visits.some((visit) => visit.chairs));

  let hours, ticks;
  const show = pager(byId("timelines"), byId("vehicle-pages"), 12, (v) =>
    timeline(v, hours, ticks),
  );
  function refresh() {
    hours = choices[menu.selectedIndex];
    ticks = clockTicks(...hours, Math.max(axis.clientWidth / 56, 2));
    const left = (time) => `${(100 * (time - hours[0])) / (hours[1] - hours[0])}%`;
    axis.replaceChildren(
      ...ticks
        .filter((time) => time < hours[1])
        .map((time) => html("span", { style: { left: left(time) } }, clock(time))),
    );
    show(
      vehicles.filter((each) => matches(each) || each.riders.some(matches)),
      state.vehicle,
    );
  }
  menu.addEventListener("change", refresh);
  onWidthChange(axis, refresh);
  listeners.push(refresh);
}
