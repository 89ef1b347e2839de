// The roads on the canvas: their state at a moment, the chosen trip on top, and the road under the pointer.

class RoadLayer {
  constructor(canvas, viewport) {
    Object.assign(this, {
      canvas,
      viewport,
      context: canvas.getContext("2d"),
      backdropState: "",
      byVehicle: false,
      marked: null,
    });
    // Most frames change only the roads that are being cleared, so all else is kept as a picture.
    this.backdrop = document.createElement("canvas").getContext("2d");
    const names = ["open", "blocked", "verge", "cleared", "ink", "muted", "paper"];
    this.colours = Object.fromEntries(names.map((name) => [name, themeColour(name)]));
    this.plain = pathOf(plan.roads.filter((road) => !road.debris && !road.closed).map((road) => road.course));
    this.closed = plan.roads.filter((road) => road.closed);
    this.oneWay = plan.roads.filter((road) => road.oneWay && !road.closed);
    this.typicalLength = plan.roads.map((road) => road.drawnLength).sort((a, b) => a - b)[plan.roads.length >> 1];
  }

  /** The width of a road with debris, in pixels. */
  get width() {
    return Math.min(Math.max(Math.sqrt(this.typicalLength * this.viewport.scale) / 1.7, 2), 7);
  }

  /** `taken` holds the boxes of the markers, which labels avoid. */
  draw(time, chosen, taken) {
    const { context, viewport } = this;
    const cleared = debrisRoads.filter((road) => isCleared(road, time)).length;
    const state = String([cleared, this.byVehicle, this.marked?.id, viewport.signature]);
    if (state !== this.backdropState) this.drawBackdrop(time, taken);
    this.backdropState = state;
    this.clear(context);
    context.globalAlpha = chosen ? 0.3 : 1;
    context.drawImage(this.backdrop.canvas, 0, 0, 2 * viewport.middle[0], 2 * viewport.middle[1]);
    for (const passage of plan.vehicles.map((vehicle) => passageAt(vehicle, time))) {
      const share = shareDone(passage, time);
      if (passage.collects && share > 0 && share < 1) {
        this.stroke(
          context,
          pathOf([upTo(courseOf(passage), share)]),
          this.clearedColour(passage),
          this.width,
        );
      }
    }
    context.globalAlpha = 1;
    if (chosen) this.drawTrip(chosen);
    for (const { node, point } of plan.named) this.drawBadge(point, node, this.colours.ink, "white");
  }

  clearedColour(passage) {
    return this.byVehicle ? passage.trip.colour : this.colours.cleared;
  }

  clear(context) {
    const [width, height] = this.viewport.middle.map((half) =>
      Math.max(Math.round(2 * half * devicePixelRatio), 1),
    );
    if (context.canvas.width !== width || context.canvas.height !== height) {
      Object.assign(context.canvas, { width, height });
    }
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, width / devicePixelRatio, height / devicePixelRatio);
  }

  colourOf(road, time) {
    if (isCleared(road, time)) return this.clearedColour(road.clearing);
    return this.colours[road.blocked ? "blocked" : road.debris ? "verge" : "open"];
  }

  drawBackdrop(time, taken) {
    const { backdrop, colours, width } = this;
    const courses = new Map();
    for (const road of debrisRoads) {
      const colour = this.colourOf(road, time);
      if (!courses.has(colour)) courses.set(colour, []);
      courses.get(colour).push(road.course);
    }
    this.clear(backdrop);
    if (this.marked) this.stroke(backdrop, pathOf([this.marked.course]), "#ffd84d", width + 12);
    this.stroke(backdrop, this.plain, colours.open, width / 2);
    for (const [colour, lines] of courses) this.stroke(backdrop, pathOf(lines), colour, width);
    for (const road of this.oneWay) {
      const size = road.debris ? width + 2 : width / 2 + 2;
      if (road.drawnLength * this.viewport.scale > 5 * size) {
        this.drawArrow(backdrop, road.course, this.colourOf(road, time), size);
      }
    }
    this.drawClosed();
    new RoadLabels(backdrop, this.viewport, colours, taken).draw();
  }

  drawClosed() {
    const { backdrop, viewport, colours } = this;
    backdrop.setLineDash([1 / viewport.scale, 5 / viewport.scale]);
    this.stroke(backdrop, pathOf(this.closed.map((road) => road.course)), colours.ink, 2);
    backdrop.setLineDash([]);
    Object.assign(backdrop, { strokeStyle: colours.ink, lineWidth: 2 });
    for (const road of this.closed) {
      const [x, y] = viewport.toScreen(road.middle);
      backdrop.stroke(new Path2D(`M${x - 4} ${y - 4}l8 8m0 -8l-8 8`));
    }
  }

  stroke(context, path, colour, pixels) {
    const { scale } = this.viewport;
    context.save();
    context.transform(scale, 0, 0, scale, ...this.viewport.toScreen([0, 0]));
    Object.assign(context, {
      strokeStyle: colour,
      lineWidth: pixels / scale,
      lineCap: "round",
      lineJoin: "round",
    });
    context.stroke(path);
    context.restore();
  }

  /** A trip's drives as a thin line with arrows, and the roads that it clears as thick, numbered lines. */
  drawTrip(trip) {
    const clearings = trip.passages.filter((passage) => passage.collects);
    const worked = trip.road ? [trip.road] : clearings.map((passage) => passage.road);
    this.stroke(this.context, pathOf(trip.passages.map(courseOf)), trip.colour, 2);
    this.stroke(this.context, pathOf(worked.map((road) => road.course)), trip.colour, this.width + 2);
    for (const passage of trip.passages) {
      this.drawArrow(this.context, courseOf(passage), trip.colour, passage.collects ? this.width + 5 : 5);
    }
    clearings.forEach((passage, at) => {
      const label = passage.loads ? "Load" : String(at + 1);
      this.drawBadge(pointAt(courseOf(passage), 0.5), label, "white", trip.colour);
    });
  }

  drawArrow(context, course, colour, size) {
    if (lengthOf(course) * this.viewport.scale < 3 * size) return;
    const [[x1, y1], [x2, y2]] = upTo(course, 0.75)
      .slice(-2)
      .map((point) => this.viewport.toScreen(point));
    context.save();
    context.translate(x2, y2);
    context.rotate(Math.atan2(y2 - y1, x2 - x1));
    context.fillStyle = colour;
    context.fill(
      pathOf([
        [
          [size, 0],
          [-size, size],
          [-size / 2, 0],
          [-size, -size],
        ],
      ]),
    );
    context.restore();
  }

  drawBadge(point, text, ink, fill) {
    const { context } = this;
    const [x, y] = this.viewport.toScreen(point);
    Object.assign(context, {
      font: "600 11px system-ui, sans-serif",
      textAlign: "center",
      textBaseline: "middle",
    });
    const width = Math.max(context.measureText(text).width + 8, 18);
    Object.assign(context, { fillStyle: fill, strokeStyle: ink, lineWidth: 1.5 });
    context.beginPath();
    context.roundRect(x - width / 2, y - 9, width, 18, 9);
    context.fill();
    context.stroke();
    context.fillStyle = ink;
    context.fillText(text, x, y + 0.5);
  }

  roadAt(pixel) {
    const point = this.viewport.toMap(pixel);
    let [nearest, reach] = [null, 10 / this.viewport.scale];
    for (const road of plan.roads) {
      for (let at = 1; at < road.course.length; at++) {
        const gap = distanceToSegment(point, road.course[at - 1], road.course[at]);
        if (gap < reach) [nearest, reach] = [road, gap];
      }
    }
    return nearest;
  }
}

function pathOf(courses) {
  const path = new Path2D();
  for (const course of courses) {
    path.moveTo(...course[0]);
    for (const [x, y] of course.slice(1)) path.lineTo(x, y);
  }
  return path;
}

function distanceToSegment(point, start, end) {
  const along = (point[0] - start[0]) * (end[0] - start[0]) + (point[1] - start[1]) * (end[1] - start[1]);
  const share = along / (distance(start, end) ** 2 || 1);
  return distance(point, between(start, end, Math.min(Math.max(share, 0), 1)));
}
