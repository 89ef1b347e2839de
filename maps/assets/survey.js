// Without a plan: the roads' ids and debris on the map, as many as there is room for, and the list to find one in.

/** Boxes on the screen that do not overlap. */
class Space {
  boxes = [];

  /** Take the room for a box, if it is free. */
  take([x, y], width, height) {
    const clash = (box) => 2 * Math.abs(box.x - x) < box.width + width && 2 * Math.abs(box.y - y) < box.height + height;
    return !this.boxes.some(clash) && this.boxes.push({ x, y, width, height }) > 0;
  }
}

const LABEL_HEIGHT = 15;
const roadsByDebris = [...plan.roads].sort((a, b) => b.debris - a.debris || b.closed - a.closed);

/** Roads with the most debris come first. One without any needs to be longer than its label. */
function drawRoadLabels(context, viewport, colours) {
  const space = new Space();
  for (const { point } of [...plan.sites, ...plan.named]) space.take(viewport.toScreen(point), 22, 22);
  Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 3.5 });
  for (const road of roadsByDebris) {
    const [x, y] = viewport.toScreen((road.middle ??= upTo(road.course, 0.5).at(-1)));
    if (!viewport.shows([x, y])) continue;
    const text = road.debris ? `${road.id}: ${weight(road.debris)}` : road.id;
    const width = 6.5 * text.length + 6;
    if (!road.debris && !road.closed && road.drawnLength * viewport.scale < 1.5 * width + 20) continue;
    const level = [y - 11, y + 11].find((each) => space.take([x, each], width, LABEL_HEIGHT));
    if (level === undefined) continue;
    context.font = `${road.debris ? 600 : 400} 11px system-ui, sans-serif`;
    Object.assign(context, { strokeStyle: colours.paper, fillStyle: road.debris ? colours.ink : colours.muted });
    context.strokeText(text, x, level);
    context.fillText(text, x, level);
  }
}

class RoadList {
  static SHOWN = 200;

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
    const button = element("button", "trip row", element("span", "", roadName(road)), element("span", "", state));
    button.addEventListener("click", () => this.onPick(road));
    return coloured(button, themeColour(road.closed ? "ink" : road.debris ? "blocked" : "open"));
  }
}
