// A lane for each vehicle: pale while it drives, solid while it clears or loads, grey while it unloads,
// empty while it waits, and a tick at each unload.

class Timeline {
  constructor(container, onPick) {
    this.lanes = plan.vehicles.map((vehicle) => this.addLane(container, vehicle, onPick));
    container.classList.toggle("crowded", plan.vehicles.length > 5);
    if (plan.finish > 0) this.addAxis(byId("axis"));
  }

  addLane(container, vehicle, onPick) {
    const track = svgElement("svg", { viewBox: "0 0 1000 10", preserveAspectRatio: "none" });
    const unloads = vehicle.trips
      .filter((trip) => trip.tonnes)
      .map((trip) => tick(trip.finish, 7));
    const [, , , , chosen, now] = Object.entries({
      driving: blocks(vehicle.passages),
      clearing: blocks(vehicle.passages.filter((passage) => passage.collects)),
      unloading: vehicle.trips.map((trip) => block(trip.passages.at(-1).finish, trip.finish)).join(""),
      unloads: unloads.join(""),
      chosen: "",
      now: "",
    }).map(([name, d]) => track.appendChild(svgElement("path", { class: name, d })));
    track.addEventListener("click", (event) => {
      const box = track.getBoundingClientRect();
      const time = (plan.finish * (event.clientX - box.left)) / box.width;
      onPick(passageAt(vehicle, time).trip, time);
    });
    container.append(coloured(element("div", "lane", `Vehicle ${vehicle.number}`, track), vehicle.colour));
    return { vehicle, chosen, now };
  }

  addAxis(axis) {
    const step = roundStep(plan.finish / (axis.clientWidth > 600 ? 5 : 2));
    for (let count = 0; count * step < 0.97 * plan.finish; count++) {
      axis.appendChild(element("span", "", amount(count * step))).style.left =
        `${position(count * step) / 10}%`;
    }
  }

  draw(time, trip) {
    for (const { vehicle, chosen, now } of this.lanes) {
      now.setAttribute("d", tick(time, -1));
      const isOwn = trip?.vehicle === vehicle.number;
      chosen.setAttribute("d", isOwn ? block(trip.passages[0].start, trip.finish) : "");
    }
  }
}

function svgElement(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

function position(time) {
  return (1000 * time) / (plan.finish || 1);
}

function tick(time, top) {
  return `M${position(time)} ${top}V11`;
}

function block(start, finish) {
  return `M${position(start)} 0H${position(finish)}V10H${position(start)}Z`;
}

/** One block for each run of passages without a pause. */
function blocks(passages) {
  const runs = [];
  for (const { start, finish } of passages) {
    if (runs.at(-1)?.[1] === start) runs.at(-1)[1] = finish;
    else runs.push([start, finish]);
  }
  return runs.map((run) => block(...run)).join("");
}
