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

    def show(instance, given):
        tab.goto(write(instance, given, ".html").as_uri())
        return settled(tab)

    yield show
    tab.close()
    assert not errors
    assert len(requests) == 1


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
