"""noma-ctl web: its HTTP interface, and its page in headless Chromium against a real server."""

import http.client
import json
import shutil
import signal
import urllib.parse

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.keys import Keys

from api import Api, granted, report
from nr_api import await_result, create_nr, nr_report, schedule_nr
from processes import wait_until

CHROMIUM_FLAGS = [
    "--headless",
    # Its sandbox refuses root, and needs user namespaces. The tests open only our own page.
    "--no-sandbox",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
    "--window-size=1440,1000",
]

# Makes the page's clock five times as fast, so that the tests wait less for its polls.
FAST_CLOCK = """{
    const [realSetTimeout, realNow] = [setTimeout, performance.now.bind(performance)];
    window.setTimeout = (callback, delay) => realSetTimeout(callback, delay / 5);
    performance.now = () => 5 * realNow();
}"""

# It does not fit in a JavaScript number.
LARGEST_ID = 2**64 - 1


class Web:
    """A running `noma-ctl web`."""

    def __init__(self, processes, server, port=0):
        self.process = processes.start(
            "noma-ctl", "web", "--server", server.address, "--port", port
        )
        wait_until(lambda: "\n" in self.process.output() or self.process.popen.poll() is not None)
        assert self.process.output(), self.process.log()
        self.url = self.process.output().splitlines()[0]
        self.port = urllib.parse.urlsplit(self.url).port

    def request(self, path, method="GET", **headers):
        """Returns the status, the headers and the body."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=30)
        try:
            connection.request(method, path, headers=headers)
            response = connection.getresponse()
            return response.status, response.headers, response.read().decode()
        finally:
            connection.close()


class Page:
    """Reads elements in one script each, since a poll may replace them between two commands."""

    def __init__(self, browser):
        self.browser = browser

    def open(self, web, cell=""):
        self.browser.get(f"{web.url}#{cell}")

    def each(self, selector, expression):
        """The value of a JavaScript expression of `e`, for each visible element."""
        script = f"""return [...document.querySelectorAll(arguments[0])]
            .filter((e) => e.checkVisibility({{checkVisibilityCSS: true}}))
            .map((e) => {expression})"""
        return self.browser.execute_script(script, selector)

    def texts(self, selector):
        return self.each(selector, "e.textContent")

    def expect(self, selector, *texts):
        """Waits until the visible elements have just these texts."""
        try:
            wait_until(lambda: self.texts(selector) == list(texts))
        except AssertionError:
            assert self.texts(selector) == list(texts)

    def expect_part(self, selector, part):
        wait_until(lambda: part in "".join(self.texts(selector)))

    def tiles(self):
        return self.each(".tile", "e.getBoundingClientRect().toJSON()")

    def element(self, selector):
        return self.browser.find_element("css selector", selector)

    def click_tile(self, index):
        box = self.tiles()[index]
        actions = webdriver.ActionChains(self.browser, duration=0)
        centre = (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        actions.w3c_actions.pointer_action.move_to_location(*map(round, centre)).click()
        actions.perform()


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    assert chromium and driver, "install chromium and chromium-driver"
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.ignore_local_proxy_environment_variables()
    for flag in [*CHROMIUM_FLAGS, f"--user-data-dir={tmp_path_factory.mktemp('chromium')}"]:
        options.add_argument(flag)
    with webdriver.Chrome(service=Service(driver), options=options) as started:
        started.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": FAST_CLOCK})
        yield started


@pytest.fixture
def web(processes, server):
    return Web(processes, server)


@pytest.fixture
def page(browser, web):
    """Depends on `web` so as to close first. A script error or a blocked load fails the test."""
    yield Page(browser)
    browser.get("about:blank")
    assert [entry for entry in browser.get_log("browser") if entry["source"] != "network"] == []


def play_frame(api, frame, snr_db, unreported=()):
    """Each device has a packet in the cell "a". Returns once the frame's result is stored."""
    api.schedule(report(frame, 0, [*snr_db, *unreported], snr_db))
    api.schedule(report(frame, 1, snr_db=snr_db))
    await_result(api, frame, cell="a")


def test_cells_are_listed_with_their_nsd_and_loss_over_time(api, web, page):
    create_nr(api)
    play_frame(api, 0, {1: 20, 2: 10, 3: -10, 4: -10})
    page.open(web)
    page.expect("nav strong", "a", "n")
    page.expect(".value", "2.0", "50.0%")
    play_frame(api, 1, {1: 20})
    page.expect("#nsd .strip", "Frame 0: 2.0", "Frame 1: 1.0")
    page.expect("#loss .strip", "Frame 0: 50.0%", "Frame 1: 0%")
    page.expect("nav b", "1.5", "40.0%")
    assert min(page.each(".chart .line", "e.getBBox().height")) > 20

    page.element("nav a[href='#n']").click()
    page.expect("#cell-name", "n")
    page.expect(".chart", "No frame has ended yet.", "No frame has ended yet.")
    page.expect("#grid", "No slot has been decided yet.")
    page.expect("#devices", "The cell has no devices yet.")
    page.expect("nav .status", "idle", "no reports")


def test_a_chosen_group_shows_its_powers_and_stays_until_resumed(api, web, page):
    assert granted(api.schedule(report(0, 0, [1, 2], {1: 10, 2: 20}))) == [2, 1]
    assert granted(api.schedule(report(0, 1, [3], {3: 5}))) == [3]
    page.open(web)
    page.expect("#group-place", "Frame 0, slot 0, RB 0: 2 devices")
    page.expect("#group-members .title > *", "Device 2", "20.0 dB", "Device 1", "10.0 dB")
    page.expect_part("#group-members", "SINR 9.6 dB")  # 100 / (10 + 1)
    first, second = page.each("#group-members .bar :first-child", "e.offsetWidth")
    assert first > second > 0
    colours = """new Set([...document.querySelector(e.getAttribute("fill").slice(4, -1)).children]
        .map((stop) => stop.getAttribute("stop-color"))).size"""
    assert page.each(".tile", colours) == [2, 1]

    page.click_tile(1)
    page.expect("#group-members .title > *", "Device 3", "5.0 dB")
    page.element("#grid").send_keys(Keys.ARROW_LEFT)
    page.expect("#group-members .title span", "Device 2", "Device 1")

    # The list of cells is drawn last in a poll, and is never paused.
    play_frame(api, 1, {4: 20})
    page.expect("nav b", "2.0", "0%")
    assert (len(page.tiles()), page.texts("#pause")) == (2, ["Resume"])
    page.element("#pause").click()
    page.expect("#grid-summary", "4 grants, 1.33 a group")


def test_an_nr_grid_places_groups_by_prb_and_half_slot(api, web, page):
    create_nr(api, nr={"half_slots": True}, policy="bms-power")
    snr_db = {device: 8 + 2 * device for device in range(20)}
    sizes = dict.fromkeys(snr_db, 32)
    groups = schedule_nr(api, nr_report(0, 0, sizes, snr_db)).groups
    assert any(group.first_symbol == 7 for group in groups)
    page.open(web, "n")
    tiles = wait_until(page.tiles)
    (slot,) = page.each(".uplink", "e.getBoundingClientRect().toJSON()")
    places = [
        (
            round(6 * (slot["bottom"] - tile["bottom"]) / slot["height"]),
            round(6 * tile["height"] / slot["height"]),
            7 * round(2 * (tile["left"] - slot["left"]) / slot["width"]),
            7 * round(2 * tile["width"] / slot["width"]),
        )
        for tile in tiles
    ]
    assert places == [(g.first_prb, g.prb_count, g.first_symbol, g.symbol_count) for g in groups]

    index = next(i for i, group in enumerate(groups) if group.first_symbol == 7)
    page.click_tile(index)
    page.expect_part("#group-place", "symbols 7–13")
    members = [f"Device {grant.device_id}" for grant in groups[index].grants]
    page.expect("#group-members .title span", *members)


def test_devices_come_worst_first_with_their_reasons(api, web, page):
    play_frame(api, 0, {1: 20, LARGEST_ID: -10}, unreported=[2])
    play_frame(api, 1, {1: 20, LARGEST_ID: -10})
    page.open(web)
    page.expect("#devices tbody th", str(LARGEST_ID), "2", "1")
    page.expect("#devices .reason", "weak channel", "no channel report", "no loss")
    told = {d.device_id: d.explanation for d in api.call("ListDevices", cell_id="a").devices}
    page.expect("#devices .explanation", told[LARGEST_ID], told[2], told[1])
    page.expect("#reason-list :is(.reason, b)", "weak channel", "2", "no channel report", "1")


def test_a_large_cell_shows_as_many_devices_as_asked(api, web, page):
    play_frame(api, 0, {}, unreported=range(10_000))
    page.open(web)
    page.expect("#device-summary", "10 of 10,000 devices, most lost packets first")
    page.expect_part("#grid", "No grants in these slots.")
    page.element("#device-count [value='50']").click()
    page.expect("#devices tbody th", *map(str, range(50)))


def test_a_cell_appears_and_is_deleted_and_its_successor_starts_anew(server, web, page):
    page.open(web)
    page.expect_part("#notice", "no cells yet")
    api = Api(server.address)
    api.create()
    play_frame(api, 0, {1: 20})
    page.expect("#nsd .strip", "Frame 0: 1.0")

    api.call("DeleteCell", cell_id="a")
    page.expect("#notice, #cell-name, nav a", 'The cell "a" was deleted.')
    api.create()
    play_frame(api, 5, {1: 20, 2: 10})
    page.expect("#nsd .strip", "Frame 5: 2.0")


def test_the_page_says_when_the_scheduler_is_lost_and_back(processes, server, api, web, page):
    play_frame(api, 0, {1: 20})
    page.open(web)
    page.expect("#connection, #banner, #nsd .value", "Connected", "1.0")
    server.stop()
    page.expect_part("#banner", "No connection to the scheduler since")
    page.expect("#connection, #nsd .value", "Disconnected", "1.0")
    assert web.request("/api/cells")[0] == 503

    processes.server(listen=server.address)
    play_frame(Api(server.address), 1, {1: 20, 2: 10})
    page.expect_part("#banner", "The connection came back at")
    page.expect("#nsd .strip", "Frame 0: 1.0", "Frame 1: 2.0")
    page.element("#banner-dismiss").click()
    page.expect("#connection, #banner", "Connected")


def test_the_page_says_when_noma_ctl_is_lost_and_back(processes, server, web, page):
    page.open(web)
    page.expect("#connection", "Connected")
    assert web.process.stop() == 0
    page.expect_part("#banner", "No connection to noma-ctl since")
    Web(processes, server, web.port)
    page.expect_part("#banner", "The connection came back at")


def test_text_from_the_server_stays_text(api, web, page):
    play_frame(api, 0, {1: 20, 2: -10})
    page.open(web)
    # A real server refuses such names, so the markup is added to its answers in the browser.
    page.browser.execute_script("""
        const realFetch = fetch;
        window.fetch = async (...call) => {
          const text = await (await realFetch(...call)).text();
          const fields = /"(server|policy|reason|explanation)": ?"/g;
          return new Response(text.replace(fields, "$&<u>x</u>"));
        };""")
    for selector in ["#server-address", "#cell-facts", ".explanation", "#reason-list"]:
        page.expect_part(selector, "<u>x</u>")
    page.browser.execute_script("""
        window.fetch = async () => new Response('{"error": "<u>x</u>"}', {status: 503});""")
    page.expect_part("#banner", "<u>x</u>")
    assert page.texts("u") == []


def test_only_loopback_names_are_served(web):
    for host in ["127.0.0.1", f"localhost:{web.port}", "[::1]:8080"]:
        assert web.request("/api/cells", Host=host)[0] == 200, host
    for host in ["example.test", f"localhost.example.test:{web.port}", "127.0.0.1.example.test"]:
        assert [web.request(path, Host=host)[0] for path in ["/", "/api/cells"]] == [403, 403], host


def test_it_is_read_only_and_confines_the_page(api, web):
    for method in ["POST", "PUT", "PATCH", "DELETE"]:
        assert web.request("/api/cells/a/devices", method)[0] == 405, method
    status, headers, body = web.request("/", "HEAD")
    assert (status, body) == (200, "")
    assert "default-src 'self'" in headers["Content-Security-Policy"]
    assert web.url == f"http://127.0.0.1:{web.port}/"
    assert web.process.stop(signal.SIGINT) == 0


@pytest.mark.usefixtures("api")
def test_a_wrong_request_gets_a_sentence(web):
    for path, status, word in [
        ("/api/cells/nowhere/devices", 404, "nowhere"),
        ("/api/cells/a/decisions?limit=many", 400, "limit"),
        ("/api/cells/a/frames?from=-1", 400, "from"),
    ]:
        answer = web.request(path)
        assert (answer[0], word in json.loads(answer[2])["error"]) == (status, True), answer
