// The page's state (the time, the chosen trip, whether it plays), and the controls that change it.

// At normal speed the whole plan takes about a second for each road that a vehicle clears, within these limits.
const PLAY_SECONDS = Math.min(Math.max(debrisRoads.length / (plan.vehicles.length || 1), 12), 90);

const state = { time: 0, chosen: null, playing: false, lastFrame: 0, frameAsked: false };
const [slider, playButton, map] = ["slider", "play", "map"].map(byId);
const viewport = new Viewport(map, redraw);
const roadLayer = new RoadLayer(byId("roads"), viewport);
const markers = new Markers(byId("markers"), viewport);
const timeline = new Timeline(byId("lanes"), choose);
const tripList = new TripList(byId("trips"), choose);
if (!plan.planned) new RoadList(showRoad);

function redraw() {
  if (!state.frameAsked) requestAnimationFrame(frame);
  state.frameAsked = true;
}

function frame(now) {
  state.frameAsked = false;
  if (state.playing) {
    const seconds = Math.min(Math.max(now - state.lastFrame, 0) / 1000, 0.25);
    seek(state.time + (seconds * byId("speed").value * plan.finish) / PLAY_SECONDS);
    if (state.time >= plan.finish) play(false);
  }
  state.lastFrame = now;
  markers.draw(state.time);
  roadLayer.draw(state.time, state.chosen, markers.taken);
  timeline.draw(state.time, state.chosen);
}

function seek(time) {
  state.time = Math.min(Math.max(time, 0), plan.finish);
  slider.value = position(state.time);
  const cleared = debrisRoads.filter((road) => isCleared(road, state.time)).length;
  const shown = state.time < plan.finish ? Number(state.time.toPrecision(4)) : plan.finish;
  byId("clock").textContent = slider.ariaValueText = `Time ${amount(shown)} of ${duration(plan.finish)}`;
  byId("progress").textContent = `${amount(cleared)} of ${amount(debrisRoads.length)} roads cleared`;
  redraw();
}

function play(playing) {
  if (playing && state.time >= plan.finish) seek(0);
  Object.assign(state, { playing, lastFrame: performance.now() });
  playButton.textContent = playing ? "Pause" : "Play";
  redraw();
}

/** Show one trip, from its start unless a `time` is given, or all trips again for null. */
function choose(trip, time) {
  state.chosen = trip;
  tripList.show(trip);
  if (!trip) return viewport.fit();
  viewport.focus([...trip.passages.flatMap(courseOf), ...(trip.road?.course ?? [])]);
  if (!trip.road) seek(time ?? trip.passages[0].start);
}

function showRoad(road) {
  roadLayer.marked = road;
  viewport.focus(road.course);
  map.scrollIntoView({ block: "nearest" }); // On a phone the list lies below the map.
}

function describeRoad(event) {
  const pixel = viewport.pixelOf(event);
  markers.describe(event.buttons ? null : roadLayer.roadAt(pixel), pixel);
}

function chooseRoad(event) {
  if (viewport.dragged > 4) return;
  const trip = roadLayer.roadAt(viewport.pixelOf(event))?.clearing?.trip ?? null;
  if (trip !== state.chosen) choose(trip);
  else describeRoad(event);
}

slider.addEventListener("input", () => seek(plan.finish * (slider.value / slider.max)));
playButton.addEventListener("click", () => play(!state.playing));
byId("by-vehicle").addEventListener("change", (event) => {
  roadLayer.byVehicle = event.target.checked;
  redraw();
});
map.addEventListener("pointermove", describeRoad);
map.addEventListener("pointerleave", () => markers.describe(null, []));
map.addEventListener("click", chooseRoad);
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") choose(null);
  if (event.key === " " && !event.target.closest("button, summary, select, label")) {
    event.preventDefault();
    play(!state.playing);
  }
});

slider.disabled = playButton.disabled = plan.finish === 0;
seek(0);
