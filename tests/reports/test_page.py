"""The report, in Chromium."""

import shutil

import pytest
from msgspec.structs import replace
from support.reports import AWKWARD, PROBLEMS, awkward, day, example, plan_of, planned, save

import paratransit
from paratransit.plans.formats.sheet_layout import legible
from paratransit.plans.result import Call
from paratransit.reports.api import checked_result

FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
).split()
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
DESKTOP = {"viewport": {"width": 1366, "height": 850}}


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    if not (path := next(filter(None, found), None)):
        pytest.skip("there is no Chromium on the PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report. Any error, breach of policy or request for another file fails the test."""
    complaints, pages = [], []

    def opened(instance, result, screen=DESKTOP):
        (path,) = paratransit.write(instance, result, tmp_path / "report.html")
        pages.append(page := browser.new_page(**screen))
        page.on("pageerror", complaints.append)
        page.on("console", lambda message: complaints.append(message.text))
        page.on("request", lambda ask: ask.url == path.as_uri() or complaints.append(ask.url))
        page.goto(path.as_uri())
        return page

    yield opened
    for page in pages:
        page.close()
    assert not complaints


def picture(page):
    return page.evaluate("document.getElementById('map').toDataURL()")


def listed(page):
    return page.locator("#rider-rows button").evaluate_all("all => all.map(b => b.firstChild.data)")


def chosen(page):
    return page.locator("#chosen h2").text_content()


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_problem_on_a_phone(show, problem):
    instance, result = example(problem)
    page = show(instance, result, PHONE)
    assert page.locator(".answer").count() == 4 and fits(page)
    page.locator(".timeline button").first.tap()
    page.locator("#dock-details").tap()
    assert chosen(page) == result.plan.routes[0].vehicle and page.locator("#chosen").is_visible()
    if problem == "day-ahead":
        taxis = page.locator(".request-list button").all_text_contents()
        assert sorted(taxis) == sorted(result.plan.subcontracted)
        assert page.locator("#costs-chart rect").count() > 5


def test_a_choice_shows_in_every_view(show, tmp_path):
    page = show(*planned(tmp_path / "day"))
    whole = picture(page)
    page.locator(".timeline button").nth(1).click()
    assert (chosen(page), listed(page)) == ("van#2", ["D"]) and picture(page) != whole
    page.locator("#chosen").get_by_text("Clear").click()
    assert picture(page) == whole
    page.locator("#rider-rows").get_by_text("Ben Okri").click()
    assert chosen(page) == "Rider B" and "2 Oak St" in page.locator("#chosen").inner_text()
    assert "van#1" in page.locator(".timeline.chosen").inner_text() and picture(page) != whole
    page.locator(".request-list button").click()
    assert chosen(page) == "Rider E" and "Not served" in page.locator("tr.chosen").inner_text()


def test_choosing_on_the_map(show, tmp_path):
    page = show(*planned(tmp_path / "day"))
    box = page.locator("#map").bounding_box()
    scale = (box["height"] - 56) / 8.75  # the places span x 0.5 to 9, and y 0.25 to 9

    def click(x, y):
        at = {
            "x": box["width"] / 2 + (x - 4.75) * scale,
            "y": box["height"] / 2 - (y - 4.625) * scale,
        }
        page.locator("#map").click(position=at)

    click(7, 1)
    assert chosen(page) == "Rider C"
    page.keyboard.press("Escape")
    click(3.5, 7)
    assert chosen(page) == "van#2"


def test_by_keyboard_alone(show, tmp_path):
    page = show(*planned(tmp_path / "day"))
    page.keyboard.press("/")
    page.keyboard.type("ash st")
    assert listed(page) == ["C"] and page.locator(".timeline").count() == 1
    page.keyboard.press("Enter")
    assert chosen(page) == "Rider C"
    page.keyboard.press("Escape")
    for _ in ("zoom in", "zoom out", "all", "map"):
        page.keyboard.press("Tab")
    before = picture(page)
    page.keyboard.press("+")
    page.wait_for_function("old => document.getElementById('map').toDataURL() != old", arg=before)
    page.locator(".timeline button").first.focus()
    for key in ("Enter", "Tab", "Enter"):  # the focus outlives the redrawing
        page.keyboard.press(key)
    assert chosen(page) == "van#2"


def test_a_pinch_zooms_the_map(show, tmp_path):
    page = show(*planned(tmp_path / "day"), PHONE)
    page.locator("#map").scroll_into_view_if_needed()
    y, touch = page.locator("#map").bounding_box()["y"] + 200, page.context.new_cdp_session(page)
    for kind, spread in [("touchStart", 20), *(("touchMove", spread) for spread in (35, 50, 70))]:
        points = [{"x": 160 + side * spread, "y": y} for side in (-1, 1)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_selector("#map.zoomed", timeout=20_000)
    assert page.locator("#dock").is_hidden()


def test_text_stays_text(show, tmp_path):
    page = show(*awkward(tmp_path / "day"), PHONE)
    assert listed(page) == [*map(legible, AWKWARD), "left <b>out</b>"]
    for number, text in enumerate(AWKWARD):
        page.locator("#rider-rows button").nth(number).dispatch_event("click")
        assert chosen(page) == f"Rider {legible(text)}" and fits(page)
    assert page.locator(".request-list small").first.text_content() == AWKWARD[1]
    assert page.title() == "Transport plan" and page.locator("img, b, body script").count() == 2


def test_the_policy_bars_whatever_is_not_the_pages_own(browser, tmp_path):
    (path,) = paratransit.write(*planned(tmp_path / "day"), tmp_path / "report.html")
    (tmp_path / "other.js").write_text("document.title = 'run'")
    added = "<script src='other.js'></script><script>document.title = 'run'</script></body>"
    text = path.read_text("utf-8")
    assert "default-src 'none'" in text and "http" not in text.replace("http-equiv", "")
    path.write_text(text.replace("</body>", added), "utf-8")
    page = browser.new_page()
    page.goto(path.as_uri())
    assert page.title() == "Transport plan" and page.locator("#map").is_visible()


def test_a_replay_shows_calls_and_refusals(show, tmp_path):
    instance, result = planned(tmp_path / "day", "online")
    calls = tuple(
        Call(r.id, 400.0 + 30 * k, r.id != "E", 2.0) for k, r in enumerate(instance.requests)
    )
    page = show(instance, replace(result, calls=calls))
    assert "4 accepted and 1 refused" in page.locator(".chart").inner_text()
    assert page.locator("#calls-chart rect[fill='#b42323']:not([height='0'])").count() == 1
    assert page.locator(".request-list h2").inner_text() == "Refused, and why"


def test_a_large_day_is_paged_on_screen_and_whole_in_print(show, tmp_path):
    trips = [
        (k, k % 49, k % 37, k % 31, k % 43, 100 * (k % 12 + 1), 1, "", "", "", "")
        for k in range(600)
    ]
    instance = day(tmp_path / "day", trips=trips, count=50)
    routes = {
        f"van#{v + 1}": [f"{sign}{k}" for k in range(12 * v, 12 * v + 12) for sign in "+-"]
        for v in range(50)
    }
    page = show(instance, checked_result(instance, plan_of(instance, routes)))
    assert page.locator("*").count() < 1000
    page.locator("#search").fill("599")
    page.keyboard.press("Enter")
    assert "van#50" in page.locator(".timeline.chosen").inner_text()
    page.keyboard.press("Escape")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert (page.locator("#rider-rows tr").count(), page.locator(".timeline").count()) == (600, 50)


def test_routes_follow_the_streets(show, tmp_path):
    """The only road from node 1 to node 3 turns a corner at node 2."""
    (tmp_path / "roads").mkdir()
    nodes = [(1, -84.10, 40.70), (2, -84.09, 40.70), (3, -84.09, 40.71), (4, -84.08, 40.71)]
    save(tmp_path / "roads/node.csv", [("node_id", "x_coord", "y_coord"), *nodes])
    links = [(k, k, k + 1, 0, 1000, 30) for k in (1, 2, 3)]
    headers = ("link_id", "from_node_id", "to_node_id", "directed", "length", "free_speed")
    save(tmp_path / "roads/link.csv", [headers, *links])
    save(tmp_path / "roads/config.csv", [("long_length", "speed", "crs"), ("meter", "kph", 4326)])
    save(tmp_path / "requests.csv", [("pickup_node", "dropoff_node"), (1, 3)])
    save(tmp_path / "vehicles.csv", [("id", "depot_node", "seats"), ("van", 1, 2)])
    instance = paratransit.read(tmp_path, settings={"travel.network": "roads"})
    page = show(instance, plan_of(instance, {"van#1": "+1 -1"}))
    data = page.evaluate("JSON.parse(document.getElementById('data').textContent)")
    (west, south), (east, north) = data["places"]
    assert west < east and north < south and len(data["map"]["streets"]) == 3
    assert data["vehicles"][0]["tours"][0]["visits"][2]["via"] == [east, south]
    assert "OpenStreetMap" in page.locator("#map-note").inner_text()


@pytest.mark.parametrize("screen", [PHONE, DESKTOP])
def test_a_vehicles_number_is_not_cut_off(show, tmp_path, screen):
    instance = day(tmp_path, vehicles=("north-garage-cutaway",))
    plan = plan_of(instance, {"north-garage-cutaway#2": "+D -D"})
    names = show(instance, plan, screen).locator(".timeline strong, #rider-rows td:has-text('#2')")
    assert names.evaluate_all("all => all.map(e => e.scrollWidth > e.clientWidth)") == [False] * 2
