// The details card of the selected vehicle or rider.

const ACTIONS = {
  start: "Leave depot",
  pickup: "Pick up",
  dropoff: "Drop off",
  end: "Back at depot",
};
const minutesText = (minutes) => `${number(minutes)} min`;

function vehicleDetails(vehicle) {
  const { visits } = vehicle;
  let order = 0;
  const row = (visit) =>
    html(
      "tr",
      {},
      html("td", { class: "aside" }, visit.rider && ++order),
      html("td", {}, clock(visit.time)),
      html(
        "td",
        { class: "clipped" },
        ACTIONS[visit.action],
        " ",
        visit.rider && [riderLink(visit.rider), " "],
        html("span", { class: "aside" }, OUTCOMES[visit.rider?.outcome] ?? visit.rider?.name),
      ),
      html("td", { class: "number" }, visit.rider && visit.aboard),
    );
  const rows = vehicle.tours.flatMap((tour) => [
    tour.run && html("tr", {}, html("td", { colspan: 4 }, html("strong", {}, `Run ${tour.run}`))),
    ...tour.visits.map(row),
  ]);
  const head = ["No.", "Time", "Stop"].map((text) => html("th", {}, text));
  return [
    html(
      "p",
      { class: "aside" },
      `${clock(visits[0].time)} to ${clock(visits.at(-1).departure)} · `,
      `${counted(vehicle.riders.length, "trip")} · ${number(vehicle.distance, 1)} ${data.unit} driven · `,
      vehicle.layout,
    ),
    html(
      "table",
      {},
      html("thead", {}, html("tr", {}, head, html("th", { class: "number" }, "Load"))),
      html("tbody", {}, rows),
    ),
  ];
}

function riderDetails(rider) {
  const { vehicle } = rider;
  const end = (visit, k) =>
    [
      visit && clock(visit.time),
      rider.windows[k] && `wanted ${rider.windows[k]}`,
      `at ${rider.at[k]}`,
    ]
      .filter(Boolean)
      .join(" · ");
  const link = () =>
    html(
      "button",
      { class: "link", onclick: () => chooseVehicle(vehicle) },
      swatch(vehicle),
      vehicle.name,
    );
  const facts = [
    [OUTCOMES[rider.outcome], rider.outcome !== "served" && (rider.reason ?? "Yes")],
    ["Vehicle", vehicle && link()],
    ["Called", rider.booked !== undefined && clock(rider.booked)],
    ["Pickup", end(rider.pickup, 0)],
    ["Drop-off", end(rider.dropoff, 1)],
    [
      "Wait",
      rider.wait !== undefined &&
        `${minutesText(rider.wait)} ${rider.appointment ? "after the drop-off" : "for the pickup"}`,
    ],
    [
      "Ride",
      rider.ride !== undefined &&
        `${minutesText(rider.ride)}; the direct trip is ${minutesText(rider.direct)}`,
    ],
    ["Late", isLate(rider) && minutesText(rider.late)],
    ["Needs", rider.needs],
    ...rider.notes,
  ];
  const entry = ([term, value]) => (value ? [html("dt", {}, term), html("dd", {}, value)] : []);
  return [html("dl", {}, facts.flatMap(entry))];
}

function showDetails() {
  const { rider, vehicle } = state,
    card = byId("chosen");
  const name = rider ? `Rider ${rider.id}` : vehicle?.name;
  const hadFocus = card.contains(document.activeElement);
  card.classList.toggle("empty", !name);
  byId("dock").hidden = !name;
  byId("dock-name").textContent = name ?? "";
  byId("spoken").textContent = name ? `${name} is chosen.` : "";
  if (name) {
    const heading = html(
      "div",
      { class: "heading" },
      html("h2", { class: "clipped" }, !rider && swatch(vehicle), name),
      html("button", { onclick: chooseNothing }, "Clear"),
    );
    card.replaceChildren(heading, ...(rider ? riderDetails(rider) : vehicleDetails(vehicle)));
  } else {
    const hint =
      "Choose a vehicle or a rider, on the map or in a list, to follow it in every view.";
    card.replaceChildren(html("p", { class: "aside" }, hint));
    raiseDetails(false);
  }
  card.scrollTop = 0;
  if (hadFocus) card.focus({ preventScroll: true });
}

/** On a narrow screen the card lies over the page, so that a choice moves nothing under a finger. */
function raiseDetails(raised) {
  byId("chosen").classList.toggle("raised", raised);
  byId("dock-details").setAttribute("aria-expanded", raised);
}

function startDetails() {
  listeners.push(showDetails);
  byId("dock-clear").addEventListener("click", chooseNothing);
  byId("dock-details").addEventListener("click", () => {
    raiseDetails(!byId("chosen").classList.contains("raised"));
    byId("chosen").focus({ preventScroll: true });
  });
  byId("dock-map").addEventListener("click", () => {
    raiseDetails(false);
    byId("map-card").scrollIntoView();
  });
}
