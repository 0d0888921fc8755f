// The plan's data, the selection and the search. Every view listens for changes to `state`.

const data = JSON.parse(byId("data").textContent);
const { vehicles, riders, places } = data;

const PALETTE = [
  "#1f6fb5",
  "#d9660b",
  "#238b57",
  "#8a4fbf",
  "#c93f86",
  "#0f9aa8",
  "#8c6239",
  "#7a8f14",
  "#42489e",
  "#a8860a",
  "#56707f",
  "#8f2d56",
];

vehicles.forEach((vehicle, key) => {
  const visits = vehicle.tours.flatMap((tour) => tour.visits);
  const colour = PALETTE[key % PALETTE.length];
  Object.assign(vehicle, { key, visits, colour, riders: [], words: vehicle.name.toLowerCase() });
  for (const visit of visits) {
    [visit.driveStart, visit.arrival, visit.time, visit.departure] = visit.times;
    visit.rider = riders[visit.rider];
    if (!visit.rider) continue;
    visit.rider[visit.action] = visit;
    if (visit.action === "pickup" && visit.rider.outcome === "served")
      vehicle.riders.push(visit.rider);
  }
});

riders.forEach((rider, key) => {
  const vehicle = vehicles[rider.vehicle];
  const words = [rider.id, vehicle?.name, ...rider.notes.map(([, cell]) => cell)];
  const detour = Math.max(rider.ride - rider.direct, 0);
  Object.assign(rider, { key, vehicle, detour, words: words.join("\n").toLowerCase() });
});

const state = { vehicle: undefined, rider: undefined, terms: [] };
const listeners = [];
const matches = (item) => state.terms.every((term) => item.words.includes(term));

function update(changes) {
  Object.assign(state, changes);
  for (const refresh of listeners) refresh();
}

/** A choice that the search would hide ends the search, so that it shows in every view. */
function choose(vehicle, rider) {
  const item = rider ?? vehicle;
  if (item && !matches(item)) byId("search").value = "";
  update({ vehicle, rider, terms: searchTerms() });
}

const chooseVehicle = (vehicle) => choose(vehicle, undefined);
const chooseRider = (rider) => choose(rider.vehicle, rider);
const chooseNothing = () => choose(undefined, undefined);
const searchTerms = () => byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);

const swatch = (vehicle) => html("i", { class: "swatch", style: { background: vehicle.colour } });
const riderLink = (rider) =>
  html("button", { class: "link", onclick: () => chooseRider(rider) }, rider.id);

function chooseBestMatch() {
  const typed = byId("search").value.trim().toLowerCase();
  const exact = riders.find((rider) => rider.id.toLowerCase() === typed);
  const vehicle = vehicles.find((each) => each.words === typed) ?? vehicles.find(matches);
  if (vehicle && !exact) chooseVehicle(vehicle);
  else if (exact ?? riders.some(matches)) chooseRider(exact ?? riders.find(matches));
}

function startSelection() {
  const search = byId("search");
  search.addEventListener("input", () =>
    update({ vehicle: undefined, rider: undefined, terms: searchTerms() }),
  );
  search.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && state.terms.length) chooseBestMatch();
  });
  addEventListener("keydown", (event) => {
    if (event.key === "Escape") chooseNothing();
    if (event.key === "/" && event.target !== search) {
      event.preventDefault();
      search.focus();
    }
  });
  listeners.push(() => {
    const found = (list, noun) => counted(list.filter(matches).length, noun);
    byId("found").textContent = state.terms.length
      ? `${found(riders, "rider")}, ${found(vehicles, "vehicle")}`
      : "";
  });
  for (const list of document.querySelectorAll(".request-list")) {
    list.addEventListener("click", ({ target }) => {
      if (!target.dataset.rider) return;
      chooseRider(riders[target.dataset.rider]);
      byId("map-card").scrollIntoView();
      byId("map").focus({ preventScroll: true });
    });
  }
}
