"""A browser tab, with the gestures that the tests need."""

from urllib.parse import parse_qs, urlsplit

import numpy as np
from playwright.sync_api import expect

import shw_core as shw
from shw_app.dashboard.sidebar import has_case
from shw_app.style import projection

_POLL = 50  # milliseconds; Playwright's default would make the page draw a frame for each look


def expected_value(sky, angle, statistic, j, m):
    return f"{shw.statistics(sky, [angle])['value'].sel(statistic=statistic, j=j, m=m).item():.3f}"


class Tab:
    def __init__(self, page, url):
        self.page, self.faults, self.sent, host = page, [], [], urlsplit(url).netloc

        def check(request):
            if request.url.startswith("http") and urlsplit(request.url).netloc != host:
                self.faults.append(f"outside request: {request.url}")

        self._listeners = {
            "request": check,
            "console": lambda message: message.type == "error" and self.faults.append(message.text),
            "pageerror": lambda error: self.faults.append(error.stack or str(error)),
            "dialog": lambda dialog: (self.faults.append("a script opened a dialog"), dialog.dismiss()),
            "websocket": lambda socket: socket.on("framesent", lambda frame: self.sent.append(frame)),
        }
        for event, listener in self._listeners.items():
            page.on(event, listener)
        page.set_default_timeout(60_000)
        page.goto(url)

    def cancel_any_simulation(self):
        """It would run on for seconds, beside the other tests."""
        self.page.locator("button:text-is('Cancel')").evaluate_all("(all) => all[0]?.click()")

    def stop_listening(self):
        while self._listeners:
            self.page.remove_listener(*self._listeners.popitem())

    def close(self):
        self.cancel_any_simulation()
        self.stop_listening()
        self.page.close()

    def ready(self, statistic="Skewness"):
        """A tab on which no case is selected has no statistics to choose from."""
        (view,) = parse_qs(urlsplit(self.page.url).query).get("view", ["explore"])
        without = not has_case(view)
        expect(self.field("Sky") if without else self.button(statistic).first).to_be_visible()
        return self

    def part(self, name):
        """Of several, "NAME#1" is the second."""
        name, _, place = name.partition("#")
        parts = self.page.locator(f".shw-{name}:visible")
        return parts.nth(int(place)) if place else parts

    def shows(self, name, text):
        expect(self.part(name)).to_contain_text(text)

    def press(self, label):
        self.button(label).click()

    def button(self, label):
        """An orientation may be named by its letter alone."""
        label = {"A": "A 0°", "B": "B 30°", "C": "C 60°"}.get(label, label)
        return self.page.get_by_role("button", name=label, exact=True).or_(
            self.page.get_by_role("tab", name=label, exact=True)
        )

    def hurry(self, *labels, pause=0):
        """Press buttons `pause` milliseconds apart, without waiting for the server."""
        script = """async ([buttons, pause]) => {
            for (const button of buttons) {
                button.click()
                if (pause) await new Promise((resume) => setTimeout(resume, pause))
            }
        }"""
        self.page.evaluate(script, [[self.button(label).element_handle() for label in labels], pause])

    def field(self, label):
        return self.page.get_by_label(label, exact=True).locator("visible=true")

    def choose(self, label, option):
        self.field(label).select_option(label=option)

    def type(self, label, value):
        self.field(label).fill(str(value))
        self.field(label).press("Tab")

    def slider(self, name="angle"):
        return self.part(name).locator("input")

    def until(self, locator, condition):
        """Wait for a JavaScript condition on an `element`."""
        self.page.wait_for_function(f"(element) => {condition}", arg=locator.element_handle(), polling=_POLL)

    def _read(self, card, script, argument=None):
        """Wait for a card's figures, and read them at once: new ones may replace them at any time."""
        reader = f"""([{{plots}}, argument]) => plots?.length
            && plots.every((plot) => plot.view.el.isConnected && plot.view.has_finished())
            && [({script})(plots, argument)]"""
        frame = self.part(card).locator(".figures").element_handle()
        return self.page.wait_for_function(reader, arg=[frame, argument], polling=_POLL).json_value()[0]

    def figures(self, card):
        self._read(card, "() => null")
        return self.part(card).locator(".figures")

    def data(self, card, mark, column, panel=0):
        """One column of a figure's mark: x or y, or a box's left, bottom, right or top."""
        script = """(plots, [mark, column, panel]) => {
            const {glyph, data_source} = plots[panel].figure.renderers.find(({name}) => name === mark)
            return Array.from(data_source.data[glyph[column].field])
        }"""
        return np.array(self._read(card, script, [mark, column, panel]), float)

    def labels(self, card):
        """Each panel's title, and the label and range of its y axis."""
        script = """(plots) => plots.map(({figure: {title, left, y_range}}) =>
            [title.text, left[0].axis_label, [y_range.start, y_range.end]])"""
        return self._read(card, script)

    def click_at(self, card, x, y, panel=0):
        script = """(plots, [x, y, panel]) => {
            const {view} = plots[panel], box = view.canvas_view.el.getBoundingClientRect()
            return [box.x + view.frame.x_scale.compute(x), box.y + view.frame.y_scale.compute(y)]
        }"""
        self.page.mouse.click(*self._read(card, script, [x, y, panel]))

    def holes(self):
        """The share of the box around Explore's cards that none of them covers."""
        script = """(cards) => {
            const boxes = cards.map((card) => card.getBoundingClientRect())
            const extent = (from, to) =>
                Math.max(...boxes.map((box) => box[to])) - Math.min(...boxes.map((box) => box[from]))
            const covered = boxes.reduce((sum, { width, height }) => sum + width * height, 0)
            return 1 - covered / extent("left", "right") / extent("top", "bottom")
        }"""
        return self.page.locator("[class*=paired-]:visible").evaluate_all(script)

    def map(self, card="sky", index=0):
        element = self.part(card).locator(".map:visible").nth(index)
        self.until(element, "element.map.lookup && element.map.values")
        return element

    def painted(self, card="sky", index=0):
        return np.array(self.map(card, index).evaluate("(element) => Array.from(element.map.values)"), float)

    def on_map(self, lon, lat, card="sky", index=0):
        """Where a longitude and latitude are on the page."""
        plane = [
            float(coordinate)
            for coordinate in projection.project(np.array((lon + 180) % 360 - 180.0), np.array(lat))
        ]
        script = """(element, point) => {
            const box = element.getBoundingClientRect(), [x, y] = element.map.toCanvas(point)
            return [box.x + x, box.y + y]
        }"""
        return self.map(card, index).evaluate(script, plane)

    def marks(self, card="sky"):
        """The middle, in the Mollweide plane, of each outline on a map."""
        return [
            np.mean(line, axis=0)
            for line in self.map(card).evaluate("({map}) => map.lines.map((outline) => outline.line)")
        ]
