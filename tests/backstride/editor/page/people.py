"""Uses the editor's page as a person would: by what it shows, with the mouse and the keys."""

import re

import numpy as np
import pytest
import shapely

import backstride
from tests.backstride.editor.clients import PATIENCE

LAPTOP = {"viewport": {"width": 1366, "height": 768}}
TABLET = {"viewport": {"width": 820, "height": 1180}, "has_touch": True, "is_mobile": True}


class Person:
    def __init__(self, page, client=None):
        self.page, self.client = page, client
        page.set_default_timeout(1000 * PATIENCE)

    def wait(self):
        self.page.locator("body[aria-busy=false]").wait_for()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=isinstance(name, str))

    def field(self, name):
        return self.page.get_by_label(name, exact=True)

    def text(self, id):
        return self.page.locator(f"#{id}").inner_text()

    def press(self, name):
        self.button(name).first.click()
        self.wait()

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.wait()

    def type(self, name, value):
        self.field(name).fill(str(value))
        self.keys("Enter")

    def _corner(self):
        box = self.page.locator("#canvas").bounding_box()
        return np.array([box["x"], box["y"]], float)

    def _centres(self, selector):
        read = "all => all.map(one => [one.dataset.pin, one.cx.baseVal.value, one.cy.baseVal.value])"
        return [(name, self._corner() + at) for name, *at in self.page.locator(selector).evaluate_all(read)]

    def pin(self, name):
        """Where it is drawn, in the window's pixels."""
        return dict(self._centres("#pins .pin"))[name]

    def handle(self):
        return self._centres("#pins .handle")[0][1]

    def curves(self, kind):
        outlines = self.page.locator(f"#canvas .{kind}").evaluate_all("all => all.map(one => one.getAttribute('d'))")
        return [self._corner() + np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", d), float) for d in outlines]

    def _ticks(self):
        read = "all => all.map(one => [+one.textContent, +one.getAttribute('x'), +one.getAttribute('y')])"
        return np.array(self.page.locator("#grid .tick").evaluate_all(read))

    def _axes(self):
        """The origin's pixel and the pixels in a unit, as the grid's lines and numbers show them."""
        (axes,), ticks = self.curves("axis"), self._ticks()
        along_the_top = ticks[ticks[:, 2] == ticks[0, 2]]
        (first, left, _), (last, right, _) = along_the_top[[0, -1]]
        return np.array([axes[0, 0], axes[2, 1]]), (right - left) / (last - first)

    def pixel(self, where):
        """Of a pin's name, or of a place in the file's units."""
        if isinstance(where, str):
            return self.pin(where)
        origin, scale = self._axes()
        return origin + np.multiply(where, [scale, -scale])

    def places(self, pixels):
        origin, scale = self._axes()
        return (pixels - origin) / [scale, -scale]

    def click(self, *wheres):
        for where in wheres:
            self.page.mouse.click(*self.pixel(where))
            self.wait()

    def hold(self, start, *way):
        """Presses the button at one pixel, and moves through the others without letting go."""
        self.page.mouse.move(*start)
        self.page.mouse.down()
        for pixel in way:
            self.page.mouse.move(*pixel)
        self.wait()

    def let_go(self):
        self.page.mouse.up()
        self.wait()

    def drag(self, start, *way):
        self.hold(start, *way)
        self.let_go()

    def gait(self):
        cells = self.page.locator("#gait dt, #gait .value").all_inner_texts()
        return dict(zip(cells[::2], cells[1::2]))

    def saved(self):
        """Saves, and reads the file as any command would."""
        self.keys("Control+s")
        assert self.text("file-status") == "saved"
        return backstride.load(self.client.editor.file)

    def download(self, label):
        with self.page.expect_download() as started:
            self.press(label)
        return started.value

    def check_path(self, mechanism, point):
        """The first path on the sheet is the solver's for this mechanism, to a twentieth of a pixel."""
        drawn = self.places(self.curves("path")[0])
        solved = shapely.LineString(backstride.solve(mechanism, steps=3600).position(point))
        assert shapely.distance(shapely.points(drawn), solved).max() * self._axes()[1] < 0.05
        assert shapely.LineString(drawn).length == pytest.approx(solved.length, rel=0.02)
