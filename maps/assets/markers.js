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
    for (const [vehicle, marker] of this.trucks) {
      const passage = passageAt(vehicle, time);
      this.put(marker, upTo(courseOf(passage), shareDone(passage, time)).at(-1));
      marker.hidden = time <= 0 || time >= vehicle.passages.at(-1).finish;
    }
    if (plan.metres) this.drawScale(byId("scale"), plan.metres / this.viewport.scale);
  }

  put(marker, point) {
    const [x, y] = this.viewport.toScreen(point);
    marker.style.transform = `translate(${x}px, ${y}px)`;
    marker.style.setProperty("--across", Math.min(Math.max(x / (2 * this.viewport.middle[0]), 0), 1));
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
    const lines = [`${road.ends.join(" – ")}, length ${amount(road.length)}`];
    if (road.clearing) {
      const { trip, finish } = road.clearing;
      lines.push(`${amount(road.debris)} t of debris${road.blocked ? "" : " on the verge"}`);
      lines.push(`Cleared at ${amount(finish)} by vehicle ${trip.vehicle}, ${trip.name.toLowerCase()}`);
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

function siteMarker({ node, depot, tonnes }) {
  const label = element(
    "span",
    "",
    `${depot ? "Depot" : "Site"} ${node} · `,
    element("b", "", `${amount(tonnes)} t`),
  );
  return element("div", "site", element("b", depot ? "pin depot" : "pin"), label);
}
