// The side panel's list of trips and full loads, with the chosen one's itinerary.

class TripList {
  static UNFOLDED = 16;

  constructor(section, onPick) {
    Object.assign(this, { section, onPick, buttons: new Map(), itinerary: element("div", "itinerary") });
    for (const { number, trips } of plan.vehicles) this.addGroup(`Vehicle ${number}`, trips);
    if (plan.shuttles.length) this.addGroup("Full loads", plan.shuttles);
    byId("all-trips").addEventListener("click", () => onPick(null));
  }

  addGroup(title, trips) {
    const total = (field) => trips.reduce((sum, trip) => sum + trip[field], 0);
    const totals = element("small", "", `${weight(total("tonnes"))} · ${length(total("distance"))} driven`);
    const buttons = trips.map((trip) => this.addButton(trip));
    const group = element("details", "", element("summary", "", title, totals), ...buttons);
    group.open = plan.trips.length + plan.shuttles.length <= TripList.UNFOLDED || plan.vehicles.length === 1;
    this.section.append(coloured(group, trips[0].colour));
  }

  addButton(trip) {
    const tonnes = element("span", "", trip.tonnes ? weight(trip.tonnes) : "");
    const name = element(
      "span",
      "",
      trip.name,
      " ",
      element("small", "", trip.road ? `from ${roadName(trip.road)}` : `to ${trip.goal}`),
    );
    const button = element("button", "trip row", name, tonnes);
    button.ariaPressed = "false";
    button.addEventListener("click", () => this.onPick(button.ariaPressed === "true" ? null : trip));
    this.buttons.set(trip, button);
    return button;
  }

  show(chosen) {
    for (const [trip, button] of this.buttons) button.ariaPressed = String(trip === chosen);
    byId("all-trips").hidden = !chosen;
    this.itinerary.remove();
    if (!chosen) return;
    const button = this.buttons.get(chosen);
    this.itinerary.replaceChildren(...(chosen.road ? shuttleLines(chosen) : tripLines(chosen)));
    button.after(this.itinerary);
    button.parentElement.open = true;
    // On a narrow screen the list is below the map, which should stay in view.
    if (document.body.scrollHeight <= innerHeight) this.itinerary.scrollIntoView({ block: "nearest" });
  }
}

function tripLines({ passages, distance, tonnes, goal, finish }) {
  const stops = passages
    .filter((passage) => passage.collects)
    .map(({ road, collects, loads }) =>
      element("li", "", `${loads ? "Full load at" : "Clear"} ${roadName(road)}: ${weight(collects)}`),
    );
  return [
    element("small", "", `Time ${amount(passages[0].start)} to ${duration(finish)} · distance ${length(distance)}`),
    element("ol", "", ...stops),
    element("p", "", tonnes ? `Unload at ${goal}` : `Return to the depot ${goal}`),
  ];
}

function shuttleLines({ road, goal, distance }) {
  return [
    element("p", "", `From ${roadName(road)} to ${goal} and back: distance ${length(distance)} in all.`),
    element("small", "", "Priced full loads are not on the timeline. The drivers' sheets share them out."),
  ];
}
