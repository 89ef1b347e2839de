// Labels on the map: each site's on its emptiest side, and the roads' as far as there is room.

const LABEL_HEIGHT = 14;
const LABEL_FONT = "11px system-ui, sans-serif";
// A street's name is repeated no closer than this, in pixels.
const NAME_SPACING = 220;
// More labels than one in this many square pixels would hide the map.
const AREA_PER_LABEL = 5000;
const SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [0.9, -0.9], [-0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]];

/** Boxes on the screen, each a centre and a size, that do not overlap. */
class Space {
  constructor(boxes = []) {
    this.boxes = [...boxes];
  }

  isFree(box) {
    return !this.boxes.some((other) => overlap(box, other));
  }

  /** Take the room for a box, if it is free. */
  take(box) {
    return this.isFree(box) && this.boxes.push(box) > 0;
  }
}

function boxAt([x, y], width = 0, height = width) {
  return { x, y, width, height };
}

function overlap(a, b) {
  return 2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height;
}

/** Whether a straight piece of road passes through a box. */
function crosses([[x1, y1], [x2, y2]], box) {
  const [dx, dy] = [x2 - x1, y2 - y1];
  const aside = Math.abs(dx * (box.y - y1) - dy * (box.x - x1));
  return (
    2 * aside < Math.abs(dx) * box.height + Math.abs(dy) * box.width &&
    overlap(box, boxAt([x1 + dx / 2, y1 + dy / 2], Math.abs(dx), Math.abs(dy)))
  );
}

/** Finds the free box beside a point that lies on the screen and hides the least of the roads that matter. */
function boxFinder(viewport, space) {
  const pieces = plan.roads
    .filter((road) => road.debris || road.closed)
    .map((road) => road.course.map((point) => viewport.toScreen(point)))
    .flatMap((course) => course.slice(1).map((point, at) => [course[at], point]));
  return ([x, y], width, height, gap) => {
    if (!viewport.holds(boxAt([x, y]))) return undefined;
    const [dx, dy] = [width / 2 + gap, height / 2 + gap];
    const surroundings = boxAt([x, y], 4 * dx, 4 * dy);
    const near = pieces.filter((piece) => crosses(piece, surroundings));
    const inward = (centre) => Math.min(Math.max(centre, width / 2 + 1), 2 * viewport.middle[0] - width / 2 - 1);
    const free = SIDES.map(([right, down]) => boxAt([inward(x + right * dx), y + down * dy], width, height)).filter(
      (box) => viewport.holds(box) && space.isFree(box),
    );
    const hidden = free.map((box) => near.filter((piece) => crosses(piece, box)).length);
    const best = free[hidden.indexOf(Math.min(...hidden))];
    if (best) space.take(best);
    return best;
  };
}

/** Street names and, without a plan, ids and debris. Zooming in makes room for more of them. */
class RoadLabels {
  constructor(context, viewport, colours, taken) {
    Object.assign(this, { context, viewport, colours, space: new Space(taken), names: new Map() });
  }

  draw() {
    const { context, viewport } = this;
    const visible = roadsByDebris.filter((road) => viewport.holds(boxAt(viewport.toScreen(road.middle))));
    const marked = plan.planned ? [] : visible.filter((road) => road.debris || road.closed);
    context.save();
    Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 3.5 });
    this.drawSurvey(marked);
    Object.assign(context, { font: LABEL_FONT, fillStyle: this.colours.muted });
    for (const road of visible.slice(marked.length)) this.drawAlong(road);
    context.restore();
  }

  /** The fewer roads with debris are in view, the more each one's label says. */
  drawSurvey(roads) {
    const { context, viewport } = this;
    const area = 4 * viewport.middle[0] * viewport.middle[1];
    const room = Math.max(0.8 * Math.sqrt(area / roads.length), 64);
    const findBox = boxFinder(viewport, this.space);
    Object.assign(context, { font: `600 ${LABEL_FONT}`, fillStyle: this.colours.ink });
    for (const road of roads.slice(0, area / AREA_PER_LABEL)) {
      const state = road.closed ? "closed" : weight(road.debris);
      const names = [roadName(road), road.name, road.id].filter(Boolean);
      const text = names.map((name) => `${name}: ${state}`).find((each) => this.width(each) <= room) ?? state;
      const box = findBox(viewport.toScreen(road.middle), this.width(text) + 4, LABEL_HEIGHT, 5);
      if (box) this.write(text, box, 0);
    }
  }

  /** The longest label that is no longer than the road, turned to lie beside it. */
  drawAlong(road) {
    const [from, to] = road.chord.map((point) => this.viewport.toScreen(point));
    const [room, [x, y]] = [1.6 * distance(from, to), this.viewport.toScreen(road.middle)];
    if (room < 24) return;
    const named = this.names.get(road.name) ?? [];
    const name = named.every((point) => distance(point, [x, y]) > NAME_SPACING) && road.name;
    const texts = plan.planned ? [name] : [name && roadName(road), name, road.id];
    const text = texts.find((each) => each && this.width(each) <= room);
    if (!text) return;
    const angle = Math.atan((to[1] - from[1]) / (to[0] - from[0]));
    const [cos, sin, width] = [Math.cos(angle), Math.sin(angle), this.width(text)];
    const size = [width * cos + LABEL_HEIGHT, width * Math.abs(sin) + LABEL_HEIGHT];
    const box = [10, -10]
      .map((aside) => boxAt([x + aside * sin, y - aside * cos], ...size))
      .find((each) => this.viewport.holds(each) && this.space.take(each));
    if (!box) return;
    this.write(text, box, angle);
    if (text !== road.id) this.names.set(road.name, [...named, [x, y]]);
  }

  width(text) {
    return this.context.measureText(text).width;
  }

  write(text, { x, y }, angle) {
    const { context } = this;
    context.save();
    context.translate(x, y);
    context.rotate(angle);
    context.strokeStyle = this.colours.paper;
    context.strokeText(text, 0, 0);
    context.fillText(text, 0, 0);
    context.restore();
  }
}
