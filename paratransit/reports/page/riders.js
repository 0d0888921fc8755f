// The table of riders: those that the search finds, or the chosen vehicle's, or all.

const OUTCOMES = { unserved: "Not served", taxi: "By taxi", cancelled: "Cancelled" };
const isLate = (rider) => rider.late >= 0.5;

function riderRow(rider, longest) {
  const chosen = rider === state.rider;
  const bar = (kind, minutes) =>
    html("i", { class: kind, style: { width: `${(99 * (minutes ?? 0)) / longest}%` } });
  const cells = () => {
    const wait = bar("wait", rider.wait);
    const ride = [bar("direct", rider.ride - rider.detour), bar("detour", rider.detour)];
    return [
      html("td", { class: "wide name" }, swatch(rider.vehicle), rider.vehicle.name),
      html("td", {}, clock(rider.pickup.time)),
      html("td", { class: "wide" }, clock(rider.dropoff.time)),
      html("td", { class: "number" }, rider.wait === undefined ? "–" : number(rider.wait)),
      html("td", { class: "number" }, number(rider.ride)),
      html("td", { class: "bars" }, rider.appointment ? [...ride, wait] : [wait, ...ride]),
    ];
  };
  const outcome = () => [
    html("td", { class: "wide" }),
    html("td", { colspan: 3, class: rider.outcome === "unserved" ? "fault" : "" }, OUTCOMES[rider.outcome]),
    html("td", { class: "wide" }),
    html("td"),
  ];
  const button = html(
    "button",
    { class: "link", "data-key": rider.key, "aria-pressed": chosen },
    rider.id,
    rider.name && html("small", {}, rider.name),
  );
  const late = isLate(rider) && html("small", { class: "fault" }, `${number(rider.late)} min late`);
  const onclick = () => (chosen ? chooseNothing() : chooseRider(rider));
  return html(
    "tr",
    { class: chosen ? "chosen" : "", onclick },
    html("td", {}, button, late),
    rider.outcome === "served" ? cells() : outcome(),
  );
}

function startRiders() {
  const longest = largest(
    riders.map((rider) => (rider.wait ?? 0) + (rider.ride ?? 0)),
    1,
  );
  const show = pager(byId("rider-rows"), byId("rider-pages"), 20, (each) =>
    riderRow(each, longest),
  );
  const order = byId("order");
  if (!riders.some(isLate)) order.querySelector("[value=late]").remove();

  let sorted, within;
  function sort() {
    const rank =
      order.value === "time"
        ? (rider) => rider.pickup?.time ?? 1e12
        : (rider) => (rider.outcome === "served" ? -(rider[order.value] || 0) : 1);
    sorted = [...riders].sort((a, b) => rank(a) - rank(b));
  }
  function refresh() {
    // Choosing a rider keeps the list as it is, so that the row stays under the pointer.
    if (!state.rider || state.vehicle !== within) within = state.rider ? undefined : state.vehicle;
    byId("riders").querySelector("h2").textContent = within
      ? `Riders of ${within.name}`
      : "Each rider’s wait and ride";
    show(
      sorted.filter((rider) => (within ? rider.vehicle === within : matches(rider))),
      state.rider,
    );
  }
  order.addEventListener("change", () => {
    sort();
    refresh();
  });
  sort();
  listeners.push(refresh);
}
