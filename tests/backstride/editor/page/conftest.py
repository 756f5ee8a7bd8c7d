import pytest

from tests.backstride.editor.page.people import LAPTOP, Person


@pytest.fixture
def sit_down(browser, start_editor):
    """Opens an editor's page. The test fails on a script error, a breach of its policy, or a request to elsewhere."""
    contexts, problems = [], []

    def open_page(file=None, screen=LAPTOP):
        client = start_editor(file)
        contexts.append(context := browser.new_context(**screen))
        page, own = context.new_page(), (f"http://127.0.0.1:{client.port}/", "blob:")
        page.on("pageerror", problems.append)
        # The browser logs each refusal of the server, which the page shows in words.
        page.on("console", lambda line: line.text.startswith("Failed to load resource") or problems.append(line.text))
        page.on("request", lambda request: request.url.startswith(own) or problems.append(request.url))
        page.goto(client.address)
        person = Person(page, client)
        person.wait()
        return person

    yield open_page
    for context in contexts:
        context.close()
    assert problems == []
