// What floats above the roads: sites, trucks, the scale bar and a road's tooltip.

class Markers {
  constructor(layer, viewport) {
    this.viewport = viewport;
    this.sites = [
      ...plan.unused.map((point) => [point, element("div", "site", element("b", "pin unused"))]),
      ...plan.sites.map((site) => [site.point, siteMarker(site)]),
    ];
    this.trucks = plan.vehicles.map((vehicle) => [
      vehicle,
      coloured(element("div", "truck", String(vehicle.number)), vehicle.colour),
    ]);
    layer.append(...[...this.sites, ...this.trucks].map(([, marker]) => marker));
  }

  draw(time) {
    for (const [point, marker] of this.sites) this.put(marker, point);
    if (this.viewport.signature !== this.placedFor) this.placeLabels();
    for (const [vehicle, marker] of this.trucks) {
      const passage = passageAt(vehicle, time);
      this.put(marker, pointAt(courseOf(passage), shareDone(passage, time)));
      marker.hidden = time <= 0 || time >= vehicle.trips.at(-1).finish;
    }
    if (plan.metres) this.drawScale(byId("scale"), plan.metres / this.viewport.scale);
  }

  /** Put each site's label beside it, or hide it for want of room. `taken` then holds all their boxes. */
  placeLabels() {
    const { viewport } = this;
    const pinSize = this.sites.at(-1)?.[1].firstChild.offsetWidth ?? 0;
    const pins = [...this.sites.map(([point]) => point), ...plan.named.map(({ point }) => point)];
    const space = new Space(pins.map((point) => boxAt(viewport.toScreen(point), pinSize + 4)));
    const findBox = boxFinder(viewport, space);
    const labels = this.sites
      .map(([point, marker]) => [viewport.toScreen(point), marker.querySelector("span")])
      .filter(([, label]) => label);
    const boxes = labels.map(([at, label]) => findBox(at, label.offsetWidth, label.offsetHeight, pinSize / 2 + 5));
    labels.forEach(([[x, y], { style }], at) => {
      const box = boxes[at];
      style.visibility = box ? "" : "hidden";
      if (box) style.translate = `${box.x - x - box.width / 2}px ${box.y - y - box.height / 2}px`;
    });
    Object.assign(this, { taken: space.boxes, placedFor: viewport.signature });
  }

  put(marker, point) {
    const [x, y] = this.viewport.toScreen(point);
    marker.style.transform = `translate(${x}px, ${y}px)`;
  }

  drawScale(bar, metresPerPixel) {
    const metres = roundStep(140 * metresPerPixel);
    bar.textContent = metres < 1000 ? `${amount(metres)} m` : `${amount(metres / 1000)} km`;
    bar.style.width = `${metres / metresPerPixel}px`;
  }

  describe(road, [x, y]) {
    const tooltip = byId("tooltip");
    tooltip.hidden = !road;
    if (!road) return;
    const lines = [`${road.ends.join(road.oneWay ? " → " : " – ")}, length ${length(road.length)}`];
    if (road.closed || road.oneWay) lines.push(road.closed ? "Closed" : "One-way");
    if (road.debris) lines.push(`${weight(road.debris)} of debris${road.blocked ? "" : " on the verge"}`);
    if (road.clearing) {
      const { trip, finish } = road.clearing;
      lines.push(`Cleared at ${duration(finish)} by vehicle ${trip.vehicle}, ${trip.name.toLowerCase()}`);
    }
    tooltip.replaceChildren(
      element("strong", "", roadName(road)),
      ...lines.map((line) => element("span", "", line)),
    );
    const [left, above] = [x > this.viewport.middle[0], y > this.viewport.middle[1]];
    tooltip.style.translate = `${left ? "calc(-100% - 12px)" : "12px"} ${above ? "calc(-100% - 12px)" : "12px"}`;
    Object.assign(tooltip.style, { left: `${x}px`, top: `${y}px` });
  }
}

function siteMarker({ node, name, depot, tonnes }) {
  const kind = depot ? "Depot" : "Site";
  // A phone leaves out what is in <i>: long ids and the tonnes, which the list of sites has too.
  const id = node.length <= 3 ? ` ${node}` : element("i", "", ` ${node}`);
  const label = element("span", "", ...(name ? [name] : [kind, id]));
  if (tonnes) label.append(element("i", "", " · ", element("b", "", weight(tonnes))));
  return element("div", "site", element("b", depot ? "pin depot" : "pin"), label);
}
