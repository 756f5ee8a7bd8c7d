"""Headless Chromium, for the drawings that move."""

import pytest

import backstride


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a drawing offline at phone width. The test fails on any script error or request."""
    context, problems = (
        browser.new_context(offline=True, viewport={"width": 360, "height": 740}, reduced_motion="reduce"),
        [],
    )

    def open_drawing(mechanism, name="page.html", **options):
        """A motion is opened as a notebook would show it."""
        if isinstance(mechanism, backstride.Motion):
            (tmp_path / name).write_text(mechanism._repr_html_(), encoding="utf-8")
        else:
            backstride.draw(mechanism, tmp_path / name, animate=True, **options)
        page = context.new_page()
        page.on("pageerror", problems.append)
        page.on("console", problems.append)
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or problems.append(request.url))
        page.goto((tmp_path / name).as_uri())
        return page

    yield open_drawing
    context.close()
    assert problems == []
