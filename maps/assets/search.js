// Without a plan: the list of roads with debris, in which any road can be found.

class RoadList {
  static SHOWN = 1000;

  constructor(onPick) {
    this.onPick = onPick;
    byId("find").addEventListener("input", () => this.fill());
    this.fill();
  }

  /** The roads that match the search or, without one, those with debris and the closed ones. */
  fill() {
    const wanted = byId("find").value.trim().toLowerCase();
    const matches = (road) => (wanted ? roadName(road).toLowerCase().includes(wanted) : road.debris || road.closed);
    const isExact = (road) => road.id.toLowerCase() === wanted;
    const found = roadsByDebris.filter(matches).sort((a, b) => isExact(b) - isExact(a));
    const more = found.length - RoadList.SHOWN;
    const note = more > 0 ? `And ${amount(more)} more.` : found.length ? "" : "There is no such road.";
    const buttons = found.slice(0, RoadList.SHOWN).map((road) => this.button(road));
    byId("found").replaceChildren(...buttons, element("small", "", note));
  }

  button(road) {
    const state = road.closed ? "closed" : road.debris ? weight(road.debris) : "";
    const name = element("span", "", road.name ?? road.id, " ", element("small", "", road.name ? road.id : ""));
    const button = element("button", "trip row", name, element("span", "", state));
    button.addEventListener("click", () => this.onPick(road));
    return coloured(button, themeColour(road.closed ? "ink" : road.debris ? "blocked" : "open"));
  }
}
