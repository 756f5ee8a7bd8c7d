"""Talks to an editor over HTTP, as its page does."""

import http.client
import json
import time
from typing import NamedTuple
from urllib.parse import parse_qs, urlsplit

from backstride.catalogue import example_file
from loops.errors import without_notes

# Seconds. Slow work has a low priority, and the machine may be busy with other tests.
PATIENCE = 120
FOUR_BAR = example_file("four-bar").read_text(encoding="utf-8")


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    data: bytes

    @property
    def json(self):
        return json.loads(self.data)


def eventually(condition):
    """The first value of the condition that is true."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.02)
    return value


class Client:
    def __init__(self, address, editor=None):
        parts = urlsplit(address)
        self.address, self.editor = address, editor
        self.port, self.key = parts.port, parse_qs(parts.query)["key"][0]

    def request(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        try:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())
        finally:
            connection.close()

    def post(self, call, body=None, **fields):
        return self.request("POST", f"/{self.key}/api/{call}", json.dumps(fields) if body is None else body)

    def call(self, call, **fields):
        answer = self.post(call, **fields)
        assert answer.status == 200, answer.data
        return answer.json

    def refusal(self, call, status=400, **fields):
        answer = self.post(call, **fields)
        assert answer.status == status, answer.data
        return answer.json["error"]

    @property
    def revision(self):
        return self.call("poll")["revision"]

    def edit(self, op, **fields):
        return self.call("edit", revision=self.revision, op=op, **fields)

    def state_after(self, revision):
        eventually(lambda: self.revision != revision)
        return self.call("state")

    def stop(self):
        with without_notes():
            self.editor.stop()
