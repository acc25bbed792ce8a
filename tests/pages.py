"""A browser tab, with the gestures that the tests need."""

from urllib.parse import urlsplit

from playwright.sync_api import expect

import shw_core as shw

_VIEW = (
    "[...Bokeh.index.all_views()].find((view) => view.model.name === name && view.el.getClientRects().length)"
)


def expected_value(sky, angle, statistic, j, m):
    return f"{shw.statistics(sky, [angle])['value'].sel(statistic=statistic, j=j, m=m).item():.3f}"


class Tab:
    def __init__(self, browser, url, width, height):
        self.page = page = browser.new_context(viewport={"width": width, "height": height}).new_page()
        self.faults, host = [], urlsplit(url).netloc
        page.set_default_timeout(60_000)

        def guard(route):
            if urlsplit(route.request.url).netloc == host:
                route.continue_()
            else:
                self.faults.append(f"outside request: {route.request.url}")
                route.abort()

        page.route("**/*", guard)
        page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        page.on("pageerror", lambda error: self.faults.append(error.stack or str(error)))
        page.on("dialog", lambda dialog: (self.faults.append("a script opened a dialog"), dialog.dismiss()))
        page.goto(url)

    def ready(self):
        self.page.wait_for_function("() => window.Bokeh?.documents[0]?.is_idle")
        return self

    def part(self, name):
        return self.page.locator(f".shw-{name}:visible")

    def shows(self, name, text):
        expect(self.part(name)).to_contain_text(text)

    def press(self, label):
        self.page.get_by_role("button", name=label, exact=True).click()

    def hurry(self, *labels, pause=0):
        """Press buttons `pause` milliseconds apart, without waiting for the server."""
        buttons = [self.page.get_by_role("button", name=one, exact=True).element_handle() for one in labels]
        script = """async ([buttons, pause]) => {
            for (const button of buttons) {
                button.click()
                if (pause) await new Promise((resume) => setTimeout(resume, pause))
            }
        }"""
        self.page.evaluate(script, [buttons, pause])

    def choose(self, label, option):
        self.page.get_by_label(label, exact=True).locator("visible=true").select_option(label=option)

    def type(self, label, value):
        field = self.page.get_by_label(label, exact=True)
        field.fill(str(value))
        field.press("Tab")

    def handle(self, slider="angle"):
        return self.part(slider).locator(".noUi-handle")

    def slide_to_end(self, slider, direction):
        box = self.part(slider).locator(".noUi-base").bounding_box()
        self.handle(slider).hover()
        self.page.mouse.down()
        self.page.mouse.move(box["x"] + box["width"] / 2 + direction * 115, box["y"], steps=20)
        self.page.mouse.up()

    def point(self, figure, x, y):
        """Where a figure's data coordinates are on the page."""
        self.page.wait_for_function(f"(name) => {_VIEW}?.has_finished()", arg=figure)
        script = f"""([name, x, y]) => {{
            const view = {_VIEW}, box = view.canvas_view.el.getBoundingClientRect()
            return [box.x + view.frame.x_scale.compute(x), box.y + view.frame.y_scale.compute(y)]
        }}"""
        return self.page.evaluate(script, [figure, x, y])

    def click_at(self, figure, x, y):
        self.page.mouse.click(*self.point(figure, x, y))

    def data(self, source, column):
        script = "([name, column]) => Array.from(Bokeh.documents[0].get_model_by_name(name).data[column])"
        return self.page.evaluate(script, [source, column])

    def wait_for_data(self, source, column, test):
        columns = f"Bokeh.documents.map((page) => page.get_model_by_name('{source}')?.data.{column})"
        self.page.wait_for_function(f"() => {columns}.some((x) => x && {test})")
