// The plan's data, linked up for look-up, and small helpers that all parts of the page use.

const plan = JSON.parse(document.getElementById("data").textContent);
const debrisRoads = plan.roads.filter((road) => road.debris > 0);
const roadsByDebris = [...plan.roads].sort((a, b) => b.debris - a.debris || b.closed - a.closed);

for (const road of plan.roads) {
  const [before, middle, after] = [0.2, 0.5, 0.8].map((share) => pointAt(road.course, share));
  Object.assign(road, { drawnLength: lengthOf(road.course), middle, chord: [before, after] });
}
for (const trip of [...plan.trips, ...plan.shuttles]) {
  trip.passages = trip.passages.map(([road, forward, start, finish, collects, loads]) => ({
    road: plan.roads[road],
    forward,
    start,
    finish,
    collects,
    loads,
    trip,
  }));
}
for (const vehicle of plan.vehicles) {
  vehicle.trips = plan.trips.filter((trip) => trip.vehicle === vehicle.number);
  vehicle.passages = vehicle.trips.flatMap((trip) => trip.passages);
  for (const trip of vehicle.trips) trip.colour = vehicle.colour;
  for (const passage of vehicle.passages) if (passage.collects && !passage.loads) passage.road.clearing = passage;
}
for (const shuttle of plan.shuttles) {
  shuttle.road = plan.roads[shuttle.road];
  shuttle.colour = themeColour("ink");
}

function themeColour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

function byId(id) {
  return document.getElementById(id);
}

/** A new element. Children that are strings stay text, whatever they hold. */
function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function coloured(target, colour) {
  target.style.setProperty("--colour", colour);
  return target;
}

const largeNumbers = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const smallNumbers = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

function amount(number) {
  return (Math.abs(number) < 1 ? smallNumbers : largeNumbers).format(number);
}

function weight(tonnes) {
  return `${amount(tonnes)} ${plan.tonne}`;
}

function length(size) {
  if (!plan.units) return amount(size);
  const metres = size * plan.units.metres;
  return metres < 999.5 ? `${Math.round(metres)} m` : `${amount(Math.round(metres / 100) / 10)} km`;
}

function duration(time) {
  return plan.units ? `${amount(time)} ${plan.units.time}` : amount(time);
}

function isCleared(road, time) {
  return road.clearing?.finish <= time;
}

/** The largest of 1, 2, 5, 10, 20 and so on that does not exceed `limit`. */
function roundStep(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  return power * ([5, 2].find((step) => step * power <= limit) ?? 1);
}

function roadName(road) {
  return road.name ? `${road.name} (${road.id})` : road.id;
}

/** A truck that takes a full load stays where it is. */
function courseOf({ road, forward, loads }) {
  const course = forward ? road.course : [...road.course].reverse();
  return loads ? [course[0], course[0]] : course;
}

function shareDone(passage, time) {
  return time >= passage.finish ? 1 : Math.max(0, (time - passage.start) / (passage.finish - passage.start));
}

/** The passage that a vehicle is on at `time`, or else the last one that it has left. */
function passageAt(vehicle, time) {
  return vehicle.passages.findLast((passage) => passage.start <= time) ?? vehicle.passages[0];
}

function distance([x1, y1], [x2, y2]) {
  return Math.hypot(x2 - x1, y2 - y1);
}

function between([x1, y1], [x2, y2], share) {
  return [x1 + share * (x2 - x1), y1 + share * (y2 - y1)];
}

function lengthOf(course) {
  return course.slice(1).reduce((sum, point, at) => sum + distance(course[at], point), 0);
}

function pointAt(course, share) {
  return upTo(course, share).at(-1);
}

/** The first part of a line, up to a share of its length. */
function upTo(course, share) {
  let left = share * lengthOf(course);
  for (let at = 1; at < course.length; at++) {
    const step = distance(course[at - 1], course[at]);
    if (left < step) return [...course.slice(0, at), between(course[at - 1], course[at], left / step)];
    left -= step;
  }
  return course;
}
