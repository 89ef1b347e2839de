// Which part of the map is on the screen: dragging, the wheel, pinching and the zoom buttons.

class Viewport {
  // Round the plan, in pixels. A small screen has less to spare.
  static MARGIN = 40;
  static MARGIN_SHARE = 0.045;

  constructor(frame, onChange) {
    Object.assign(this, { frame, onChange, scale: 1, wholeScale: 1, pointers: new Map(), dragged: 0 });
    frame.style.setProperty("--tallness", Math.max(plan.size[1], 1) / Math.max(plan.size[0], 1));
    new ResizeObserver(() => this.resize()).observe(frame);
    frame.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    frame.addEventListener("pointerdown", (event) => this.press(event));
    frame.addEventListener("pointermove", (event) => this.drag(event));
    frame.addEventListener("lostpointercapture", (event) => this.pointers.delete(event.pointerId));
    byId("zoom-in").addEventListener("click", () => this.zoom(1.6, this.middle));
    byId("zoom-out").addEventListener("click", () => this.zoom(1 / 1.6, this.middle));
    byId("zoom-fit").addEventListener("click", () => this.fit());
    this.resize();
    this.fit();
  }

  toScreen(point) {
    return point.map((value, axis) => (value - this.centre[axis]) * this.scale + this.middle[axis]);
  }

  toMap(pixel) {
    return pixel.map((value, axis) => (value - this.middle[axis]) / this.scale + this.centre[axis]);
  }

  /** Whether a box, given by its centre and size, lies wholly on the screen. */
  holds({ x, y, width, height }) {
    const [across, down] = this.middle;
    return Math.abs(x - across) + width / 2 <= across && Math.abs(y - down) + height / 2 <= down;
  }

  /** A text that changes whenever the view does. */
  get signature() {
    return String([this.scale, this.centre, this.middle, devicePixelRatio]);
  }

  pixelOf(event) {
    const box = this.frame.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  resize() {
    const zoom = this.scale / this.wholeScale;
    this.middle = [this.frame.clientWidth / 2, this.frame.clientHeight / 2];
    this.wholeScale = this.scaleFor(plan.size);
    this.show(this.centre, zoom * this.wholeScale);
  }

  fit() {
    this.show(
      plan.size.map((side) => side / 2),
      this.wholeScale,
    );
  }

  /** Bring some points into view, close enough to tell their roads apart. */
  focus(points) {
    const [low, high] = [Math.min, Math.max].map((pick) =>
      [0, 1].map((axis) => points.reduce((most, point) => pick(most, point[axis]), points[0][axis])),
    );
    const scale = 0.85 * this.scaleFor([high[0] - low[0], high[1] - low[1]]);
    const closest = this.wholeScale * Math.sqrt(plan.roads.length / 20);
    if (Math.min(scale, closest) > this.wholeScale)
      this.show(between(low, high, 0.5), Math.min(scale, closest));
    else this.fit();
  }

  scaleFor(size) {
    const margin = Math.min(Viewport.MARGIN, 2 * Viewport.MARGIN_SHARE * this.middle[0]);
    const room = this.middle.map((half) => 2 * Math.max(half - margin, 1));
    return Math.min(...size.map((side, axis) => room[axis] / Math.max(side, 1)));
  }

  show(centre, scale) {
    Object.assign(this, { centre, scale });
    this.onChange();
  }

  /** Zoom, so that the point under `pixel` stays there. */
  zoom(factor, pixel) {
    const farthest = Math.min(this.wholeScale, this.scaleFor([plan.networkSide, plan.networkSide])) / 2;
    const scale = Math.min(Math.max(this.scale * factor, farthest), this.wholeScale * 500);
    this.show(between(this.toMap(pixel), this.centre, this.scale / scale), scale);
  }

  wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    this.zoom(Math.exp(-pixels / 400), this.pixelOf(event));
  }

  press(event) {
    this.frame.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, this.pixelOf(event));
    this.dragged = 0;
  }

  drag(event) {
    const [before, now] = [this.pointers.get(event.pointerId), this.pixelOf(event)];
    if (!before) return;
    this.pointers.set(event.pointerId, now);
    this.dragged += distance(before, now);
    const other = [...this.pointers.values()].find((pixel) => pixel !== now);
    if (other) this.zoom(distance(other, now) / (distance(other, before) || 1), other);
    else
      this.show(
        this.centre.map((value, axis) => value - (now[axis] - before[axis]) / this.scale),
        this.scale,
      );
  }
}
