"""The page in a real browser. Any script error, or any request beyond the file itself, fails a test."""

import math
import shutil

import pytest

from clearway import Plan

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
expect = playwright.expect

QUIET = (
    "--disable-gpu --disable-quic --disable-background-networking --disable-component-update --disable-sync"
)
COUNT_RED = """canvas => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((red, at) => at % 4 === 0 && red > 180 && data[at + 1] < 80).length;
}"""
DRAWN_COLUMNS = """canvas => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const columns = new Set();
    for (let at = 0; at < data.length / 4; at++) if (data[4 * at + 3]) columns.add(at % canvas.width);
    return [Math.min(...columns), Math.max(...columns)];
}"""


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("there is no Chromium on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=QUIET.split())


@pytest.fixture
def show(browser, write):
    tab, errors, requests = browser.new_page(offline=True), [], []
    tab.on("pageerror", lambda error: errors.append(error))
    tab.on("request", lambda request: requests.append(request.url))

    def show(instance, given, **options):
        tab.goto(write(instance, given, ".html", **options).as_uri())
        return settled(tab)

    yield show
    tab.close()
    assert not errors
    assert len([url for url in requests if not url.startswith("data:")]) == 1


def settled(tab):
    tab.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return tab


def centre(tab, selector, index=0):
    box = settled(tab).locator(selector).nth(index).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def open_sites(tab):
    return [centre(tab, ".site .pin:not(.unused)", index) for index in (0, 1)]


def test_the_page_states_the_result(town, result, show):
    tab = show(town, result)
    expect(tab.locator(".headline dd")).to_have_text(["1,008", "756", "25.00%", "feasible"])
    expect(tab.locator(".site span")).to_have_text(["Depot A · 47 t", "Site @C · 7 t"])
    expect(tab.locator("#lanes .lane")).to_have_text(["Vehicle 1", "Vehicle 2"])
    expect(tab.get_by_text(town.credit)).to_be_visible()


def test_the_slider_opens_roads_and_moves_trucks(town, plan, show):
    tab = show(town, plan)
    red = []
    for position, cleared in (("0", 0), ("400", 1), ("1000", 3)):
        tab.locator("#slider").fill(position)
        expect(tab.locator("#progress")).to_have_text(f"{cleared} of 3 roads cleared")
        red.append(settled(tab).locator("#roads").evaluate(COUNT_RED))
    assert red[0] > red[1] > red[2] == 0
    tab.locator("#slider").fill("100")
    depot = open_sites(tab)[0]
    assert math.dist(centre(tab, ".truck", 0), depot) > 50
    assert math.dist(centre(tab, ".truck", 1), depot) < 1  # It waits for AB to open.


def test_play_runs_to_the_end(town, plan, show):
    tab = show(town, plan)
    tab.locator("#slider").fill("950")
    tab.get_by_role("button", name="Play").click()
    expect(tab.locator("#clock")).to_have_text("Time 550 of 550", timeout=30_000)
    expect(tab.locator("#play")).to_have_text("Play")


def test_a_trip_is_shown_on_demand_and_names_stay_text(town, plan, show):
    tab = show(town, plan)
    tab.get_by_role("button", name="Trip 1 to @C").click()
    expect(tab.locator(".itinerary li")).to_have_text([f"Clear {town.name} (=1+1): 5 t", "Clear loop: 2 t"])
    tab.get_by_role("button", name="2 full loads").click()
    expect(tab.locator(".itinerary")).to_contain_text("distance 360 in all")
    tab.keyboard.press("Escape")
    expect(tab.locator(".itinerary")).to_have_count(0)
    tab.locator("#lanes svg").first.click(position={"x": 5, "y": 5})
    expect(tab.locator(".itinerary li")).to_have_text(["Clear 明治通り (AB): 7 t"])
    expect(tab.locator("h1")).to_have_text(town.name)
    assert tab.evaluate("[window.ran, document.images.length]") == [None, 0]


def test_a_road_describes_itself_and_leads_to_its_trip(town, plan, show):
    tab = show(town, plan)
    (_, south), (east, north) = open_sites(tab)
    tab.mouse.move(east, (north + south) / 2)
    expect(tab.locator("#tooltip")).to_contain_text(town.name)
    expect(tab.locator("#tooltip")).to_contain_text("Cleared at 290 by vehicle 2, trip 1")
    tab.mouse.click(east, (north + south) / 2)
    expect(tab.locator(".trip[aria-pressed=true]")).to_contain_text("to @C")


def test_the_map_pans_and_zooms(town, plan, show):
    tab = show(town, plan)
    depot, site = open_sites(tab)
    tab.mouse.move(*depot)
    tab.mouse.down()
    tab.mouse.move(depot[0] + 40, depot[1] - 30)
    tab.mouse.up()
    assert open_sites(tab)[1] == pytest.approx((site[0] + 40, site[1] - 30), abs=1)
    tab.get_by_role("button", name="Zoom in").click()
    assert math.dist(*open_sites(tab)) > 1.5 * math.dist(depot, site)
    tab.get_by_role("button", name="Fit").click()
    assert open_sites(tab) == [depot, site]


def test_an_empty_plan_has_nothing_to_play(town, show):
    tab = show(town.replace(roads=town.roads[1:2], sites=[]), Plan(depot="A", stops=[]))
    expect(tab.locator("#play")).to_be_disabled()
    expect(tab.get_by_text("There is no debris to clear.")).to_be_visible()


def test_the_page_tells_of_driven_loads_and_one_way_and_closed_roads(crossroads, show):
    tab = show(*crossroads)
    expect(tab.locator(".key")).to_contain_text("Closed")
    expect(tab.locator(".key")).to_contain_text("One-way")
    tab.get_by_role("button", name="Trip 1 to Yard").first.click()
    expect(tab.locator(".itinerary li")).to_have_text(["Full load at Mill Lane (mill): 10 t"])
    expect(tab.locator(".itinerary")).to_contain_text("Time 0 to 27 min · distance 200 m")


def test_an_instance_alone_lists_its_debris_and_finds_any_road(town, show):
    tab = show(town, None)
    expect(tab.locator("#found button > :last-child")).to_have_text(["45 t", "7 t", "2 t"])
    expect(tab.locator("#found button").first).to_contain_text(town.name)
    expect(tab.locator("#play")).to_be_hidden()
    tab.get_by_label("Find a road").fill("ba")
    expect(tab.locator("#found button")).to_have_text(["BA"])
    tab.locator("#found button").click()
    assert settled(tab).evaluate("[window.ran, document.images.length]") == [None, 0]


def test_debris_that_no_truck_can_reach_is_pointed_out(crossroads, show):
    instance = crossroads[0]
    roads = [road for road in instance.roads if road.id != "alley"]
    expect(show(instance.replace(roads=roads), None).locator(".alert")).to_contain_text("quay")


def test_on_a_phone_the_plan_fills_the_width_and_nothing_large_covers_it(town, plan, show):
    tab = show(town, plan)
    tab.set_viewport_size({"width": 360, "height": 740})
    tab.get_by_role("button", name="Zoom in").click()
    tab.get_by_role("button", name="Fit").click()
    left, right = settled(tab).locator("#roads").evaluate(DRAWN_COLUMNS)
    assert 2 < left < 25
    assert 335 < right < 358
    frame, labels = tab.locator("#map").bounding_box(), tab.locator(".site span").all()
    covered = sum(box["width"] * box["height"] for box in (label.bounding_box() for label in labels))
    assert covered < 0.02 * frame["width"] * frame["height"]
    assert tab.locator(".zoom").bounding_box()["y"] >= frame["y"] + frame["height"]
    assert tab.evaluate("document.documentElement.scrollWidth") == 360


def test_the_sheets_print_a_truck_a_page_and_names_stay_text(town, plan, show):
    tab = show(town, plan, start_time="08:00", time_unit="s")
    expect(tab.locator("h1")).to_have_text([f"Truck {number} {town.name}" for number in (1, 2)])
    expect(tab.locator("#truck-1 td.stop").first).to_contain_text("Clear 1 明治通り (road AB)")
    expect(tab.locator("#truck-2 td.stop").first).to_contain_text(town.name)
    assert sum(float(text or 0) for text in tab.locator("td.off").all_inner_texts()) == 54
    assert tab.evaluate("[window.ran, ...[...document.images].map(each => each.naturalWidth > 0)]") == [
        None,
        True,
        True,
    ]
    assert tab.pdf().count(b"/Type /Page\n") == 2
