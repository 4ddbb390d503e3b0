"""The status page, in headless Chromium. With SCREENSHOTS=FOLDER, each view is saved there."""

import os
import re
import shutil
import signal

import pytest

from keypad import ONE_TRY, READY, SIMULATED, Scanner, edit, node, uart, until

pytestmark = pytest.mark.bus_independent

SCREENS = {"phone": (360, 740), "desktop": (1280, 800)}


@pytest.fixture(scope="module")
def chromium():
    # Not at the top, since the tests on vcan neither have Selenium nor need it.
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    options.ignore_local_proxy_environment_variables()
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    for flag in ("headless", "disable-gpu", "disable-quic", "disable-background-networking",
                 "disable-component-update", "disable-sync", "disable-dev-shm-usage",
                 "no-first-run", "no-proxy-server", "hide-scrollbars",
                 "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                 *(["no-sandbox"] if os.geteuid() == 0 else [])):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


class Page:
    def __init__(self, driver):
        self.driver = driver
        self.open = driver.get
        self.run = driver.execute_script

    def texts(self, selector):
        """What a reader sees of each such element, in one line."""
        return [" ".join(text.split()) for text in self.run(
            "return [...document.querySelectorAll(arguments[0])]"
            ".filter(element => element.checkVisibility())"
            ".map(element => element.innerText ?? element.textContent)", selector)]

    def wait_for(self, selector, text):
        return until(lambda: next((seen for seen in self.texts(selector) if text in seen), None))

    def tap(self, selector):
        self.driver.find_element("css selector", selector).click()

    def resize(self, width, height):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})

    def check_layout(self, name):
        self.run("scrollTo(0, 0)")
        for screen, (width, height) in SCREENS.items():
            self.resize(width, height)
            assert self.run("return document.documentElement.scrollWidth") <= width
            if folder := os.environ.get("SCREENSHOTS"):
                self.resize(width, min(2 * height, self.run("return document.body.scrollHeight")))
                self.driver.save_screenshot(f"{folder}/{name}-{screen}.png")


@pytest.fixture
def page(chromium):
    yield Page(chromium)
    chromium.get("about:blank")
    # A script's error, or a breach of the page's policy. Failed requests are part of the tests.
    assert not [entry for entry in chromium.get_log("browser") if entry["source"] != "network"]


def test_one_node_from_its_start_to_its_trip(daemon, peer, ctl, serve, page):
    daemon(node(5, backend=SIMULATED.replace("ramp_time = 0.0", "ramp_time = 1.0")))
    scanner = Scanner(peer())
    scanner.poll_until(0, READY)
    page.open(serve().url)
    assert page.wait_for(".card", "Ready") == "5 node-5 Ready 0.0 A NET green MOD green"
    scanner.start()
    page.wait_for(".card", "At speed 40.0 A")  # 80 % of 50 A
    assert page.texts("h1") == ["1 of 1 node healthy"] and not page.texts("#alone")
    page.check_layout("one")

    page.tap(".card")
    page.wait_for("#outputs tr", "0.0 run ON")
    assert page.texts("#inputs .on th") == ["running", "ready", "at_reference"]
    peak = float(re.search(r"Peak (\S+) A", page.wait_for("figcaption", "Peak"))[1])
    assert peak > 50
    assert max(float(tick[:-1]) for tick in page.texts(".plot text") if tick[-1] == "A") >= peak
    assert page.run("const line = document.querySelector('polyline').getBBox();"
                    "return line.width > 100 && line.height > 100")

    ctl("trip", 5, "ground_fault")
    page.wait_for(".card", "Tripped")
    assert "Ground fault" in page.texts(".cause")[0]
    assert "What to check" in page.wait_for("#why article", "Trip")
    page.tap("#why summary")
    pulse = page.texts("#pulse")
    until(lambda: page.texts("#pulse") != pulse)
    assert page.texts("#why td")  # It has stayed open.
    assert page.texts("#inputs .on th") == ["faulted"]
    page.check_layout("node")

    assert "running now" not in page.texts("#why")[0]
    ctl("reset", 5)
    scanner.start()
    assert "Trip" in page.wait_for("#why", "The motor is running now.")


def test_63_nodes_show_their_troubles_first(daemon, peer, ctl, serve, page, control_socket):
    silent = uart(control_socket.with_name("<b>tty\x1b"), timing=ONE_TRY)
    nodes = [*map(node, range(1, 63)), node(63, f'name = "{"W" * 32}";', silent)]
    daemon(",".join(nodes), wait=False).wait_for("on line", 63)
    master = peer()
    for mac_id in 1, 2, 3, 12:
        Scanner(master, mac_id).start()
    ctl("trip", 40, "shorted_scr_l2")
    ctl("set", 9, "sim_warning", 1)
    page.open(serve().url)
    page.wait_for("h1", "61 of 63 nodes healthy")
    tripped, lost = page.texts("#troubled .card")
    assert "Shorted SCR L2" in tripped and "NET flashing green" in tripped
    assert "Its starter is silent" in lost and "MOD flashing red" in lost
    assert len(page.texts("#healthy .card")) == 61
    page.wait_for(".legend", "4 running normally 56 not running 1 not ready or warning 2 in")
    page.wait_for("#alone", "No PLC is connected to 59 nodes.")
    assert "No PLC" in tripped and "No PLC" not in page.texts("#card-node-1")[0]
    # Without colour, each of these still has a shape of its own.
    assert page.run("return new Set([...document.querySelectorAll('.map path')]"
                    ".map(path => path.getAttribute('d'))).size") == 4
    page.check_layout("many")

    page.tap(".map a:last-child")
    page.wait_for("#log td", "/<b>tty")
    page.wait_for("dd", "/<b>tty")
    page.check_layout("silent")


def test_it_never_shows_old_values(daemon, serve, page, ctl):
    server = serve()
    page.open(server.url + "#node-6")
    page.wait_for("#away", "The daemon is away")
    process = daemon(node(5) + "," + node(6))
    page.wait_for("#inputs .on", "ready")
    assert page.texts("#away") == [""]

    edit(process, "mac_id = 6", "mac_id = 7")
    ctl("reload")
    page.wait_for("main", 'no node named "node-6"')
    page.tap(".back")
    page.wait_for(".card", "node-7")

    process.send_signal(signal.SIGSTOP)
    page.wait_for("#away", "control-readonly does not answer")
    assert page.texts("main") == []
    page.check_layout("away")
    process.send_signal(signal.SIGCONT)
    page.wait_for(".card", "Ready")

    # The server hangs, and the phone wakes from a sleep.
    server.send_signal(signal.SIGSTOP)
    assert page.run("const now = Date.now; Date.now = () => now() + 60000;"
                    "document.dispatchEvent(new Event('visibilitychange'));"
                    "return !document.querySelector('main').checkVisibility()")
    server.stop(signal.SIGKILL)
    page.wait_for("#away", "The gateway does not answer")
    serve(port=server.port)
    page.wait_for(".card", "Ready")
