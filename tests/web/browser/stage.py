"""A laboratory served from the test's own process, and what a hand does on its pages."""

import logging
import threading

from playwright.sync_api import expect
from werkzeug.serving import make_server

from edge.formats.csv_writer import write_csv
from tests.web.visitor import application, as_typed, entered, flat

BENCH_SCREEN, PHONE, DESKTOP = (
    {"width": width, "height": height} for width, height in ((800, 480), (360, 740), (1280, 800))
)


class Site:
    """The simulated instrument is for one thread at a time, so requests and its steps take turns."""

    def __init__(self, bench):
        self.bench, self._turn, app = bench, threading.Lock(), application(bench.lab)

        def respond(environ, start_response):
            with self._turn:
                return app(environ, start_response)

        logging.getLogger("werkzeug").setLevel(logging.ERROR)
        self._server = make_server("127.0.0.1", 0, respond, threaded=True)
        self.url = f"http://127.0.0.1:{self._server.port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        with self._turn:
            self._server.shutdown()

    def until(self, reached, every_s=30.0):
        with self._turn:
            self.bench.until(reached, every_s)


def fill(page, form, values):
    for name, value in flat(values).items():
        control = page.locator(f"#form-{form} [name='{name}']:not([type=hidden])")
        if isinstance(value, bool):
            control.set_checked(value)
        elif control.evaluate("one => one.tagName") == "SELECT":
            control.select_option(value)
        else:
            control.fill(as_typed(value))


def press(page, words):
    """A button or link that leads to another page, which must show no refusal."""
    with page.expect_navigation():
        page.locator("a, button").filter(has_text=words, visible=True).first.click()
    assert page.locator("#problem").all_inner_texts() == []


def unfold(page, words):
    page.locator("summary", has_text=words).first.click()


def import_run(page, order, trace):
    page.goto(f"/import?method={order['method']}&role={order.get('role', 'sample')}")
    fill(page, "import", entered(order))
    page.set_input_files("[type=file]", {"name": "run.csv", "mimeType": "text/csv", "buffer": write_csv(trace)})
    press(page, "Import")


def result(page, key):
    return page.locator(f"[data-result='{key}'] b")


class Plot:
    """The viewer, by the frame that it last drew."""

    def __init__(self, page):
        self.page, self.canvas = page, page.locator("#viewer canvas")
        page.wait_for_selector("#viewer[data-points]:not([data-points='0'])")

    def frame(self):
        names = ("points", "start", "end", "low", "high", "left", "right", "top", "bottom")
        drawn = self.page.evaluate(
            """async () => {
              await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
              return { ...document.getElementById("viewer").dataset };
            }"""
        )
        return {name: float(drawn[name]) for name in names}

    def span_s(self):
        frame = self.frame()
        return frame["end"] - frame["start"]

    def place(self, time_s, level=None):
        """On the screen; without a level, at half the plot's height."""
        self.canvas.evaluate("one => one.scrollIntoView({ block: 'center' })")
        at, box = self.frame(), self.canvas.bounding_box()
        across = (time_s - at["start"]) / (at["end"] - at["start"])
        down = 0.5 if level is None else (at["high"] - level) / (at["high"] - at["low"])
        return (
            box["x"] + at["left"] + across * (at["right"] - at["left"]),
            box["y"] + at["top"] + down * (at["bottom"] - at["top"]),
        )

    def drag(self, origin, target):
        start, end = self.place(*origin), self.place(*target)
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=3)
        self.page.mouse.up()
        self.settle()

    def touch(self, *moments):
        """Each moment is where the fingers are."""
        session = self.page.context.new_cdp_session(self.page)
        for number, fingers in enumerate((*moments, ())):
            kind = "touchEnd" if not fingers else "touchMove" if number else "touchStart"
            points = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(fingers)]
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
            self.frame()
        self.settle()

    def settle(self):
        expect(self.page.locator("#editor[aria-busy=true]")).to_have_count(0)

    def number(self, name):
        return float(self.page.input_value(f"[data-edit='{name}']"))

    def type(self, name, text):
        self.page.fill(f"[data-edit='{name}']", text)
        self.page.keyboard.press("Enter")
        self.settle()

    def do(self, action):
        self.page.click(f"[data-do={action}]")
        self.settle()
