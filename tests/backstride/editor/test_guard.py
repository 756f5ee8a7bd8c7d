"""Who is let in, and how much they may send."""

import http.client
import json
import re
import socket
from urllib.parse import urlsplit

import pytest

from backstride.editor.server.bodies import JSON_BYTES
from loops import limits
from tests.backstride.editor.clients import FOUR_BAR, PATIENCE


def rename(client, key=None, **headers):
    body = json.dumps({"revision": client.revision, "op": "title", "name": "Renamed"})
    return client.request("POST", f"/{client.key if key is None else key}/api/edit", body, headers)


def test_it_listens_on_loopback_alone(shared_editor):
    assert urlsplit(shared_editor.address).hostname == "127.0.0.1"
    assert shared_editor.editor._listener.getsockname() == ("127.0.0.1", shared_editor.port)


def test_each_editor_has_a_long_key_of_its_own(shared_editor, start_editor):
    other = start_editor()
    assert len(bytes.fromhex(other.key)) >= 16
    assert rename(shared_editor, key=other.key).status == 403


@pytest.mark.parametrize("key", ["", "0" * 48, "{short}", "{key}0", "%C3%A9", "%ff", "x/{key}", "x/../{key}"])
def test_a_wrong_key_changes_nothing(four_bar, key):
    answer = rename(four_bar, key.format(key=four_bar.key, short=four_bar.key[:-1]))
    assert answer.status == 403 and "key" in answer.json["error"]
    assert four_bar.call("state")["text"] == FOUR_BAR


@pytest.mark.parametrize("path", ["/", "/?key=", "/?key=0", "/?ticket=", "/?ticket=0", "/main.js", "/api/state"])
def test_nothing_is_shown_without_the_key(shared_editor, path):
    answer = shared_editor.request("GET", path)
    assert answer.status == 403 and shared_editor.key not in f"{answer.headers}{answer.data}"


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.invalid:{port}"},
        {"Host": "other.invalid:{port}", "Origin": "http://other.invalid:{port}"},
        {"Host": "localhost.other.invalid:{port}"},
        {"Host": "127.0.0.1"},
        {"Host": "localhost:1"},
        {"Origin": "http://other.invalid"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "https://127.0.0.1:{port}"},
        {"Origin": "http://localhost:{port}"},
    ],
    ids=str,
)
def test_another_host_or_origin_changes_nothing_even_with_the_key(four_bar, headers):
    answer = rename(four_bar, **{name: value.format(port=four_bar.port) for name, value in headers.items()})
    assert answer.status == 403 and "Access-Control-Allow-Origin" not in answer.headers
    assert four_bar.call("state")["text"] == FOUR_BAR


@pytest.mark.parametrize("name", ["127.0.0.1", "localhost"])
def test_its_own_page_is_let_in_by_either_name(four_bar, name):
    host = f"{name}:{four_bar.port}"
    assert rename(four_bar, Host=host, Origin=f"http://{host}").json["view"]["name"] == "Renamed"


def test_the_address_gives_the_page_whose_files_are_behind_the_key(shared_editor):
    page = shared_editor.request("GET", "/?" + urlsplit(shared_editor.address).query)
    assert (page.status, page.headers.get_content_type()) == (200, "text/html")
    base, *files = re.findall(r'(?:href|src)="([^"#]+)"', page.data.decode())
    assert base == f"/{shared_editor.key}/" and "main.js" in files
    assert {shared_editor.request("GET", base + file).status for file in files} == {200}


def test_the_browsers_ticket_works_once(shared_editor):
    path = "/?" + urlsplit(shared_editor.editor._access.ticket_address()).query
    assert shared_editor.key not in path
    first, second = shared_editor.request("GET", path), shared_editor.request("GET", path)
    assert (first.status, first.headers["Location"], second.status) == (303, shared_editor.address, 403)


@pytest.mark.parametrize("path", ["../bench.py", "..%2Fbench.py", "%2e%2e/server/guard.py", "{file}", "leg.toml"])
def test_no_address_leads_to_a_file(four_bar, path):
    four_bar.call("save")
    answer = four_bar.request("GET", f"/{four_bar.key}/{path.format(file=four_bar.editor.file)}")
    assert (answer.status, answer.json) == (404, {"error": "Not Found"})


def test_a_link_cannot_make_a_call(shared_editor):
    assert shared_editor.request("GET", f"/{shared_editor.key}/api/save").status == 405


def test_every_answer_forbids_foreign_scripts_and_frames(shared_editor):
    for answer in (shared_editor.post("poll"), shared_editor.post("nothing"), shared_editor.request("GET", "/")):
        policy = set(answer.headers["Content-Security-Policy"].split("; "))
        assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= policy
        assert (answer.headers["X-Content-Type-Options"], answer.headers["Cache-Control"]) == ("nosniff", "no-store")


def test_a_name_that_looks_like_markup_stays_text(four_bar):
    name = '<img src=x onerror="alert(1)"> \\ ]] #'
    answer = four_bar.post("edit", revision=four_bar.revision, op="title", name=name)
    assert (answer.headers["Content-Type"], answer.json["view"]["name"]) == ("application/json", name)


@pytest.mark.parametrize(("call", "limit"), [("edit", JSON_BYTES), ("target?name=a.csv", limits.TARGET_BYTES)])
def test_a_request_that_says_it_is_too_large_is_refused_unread(shared_editor, call, limit):
    answer = shared_editor.request("POST", f"/{shared_editor.key}/api/{call}", headers={"Content-Length": limit + 1})
    assert answer.status == 413 and f"{limit:,} bytes" in answer.json["error"]


def test_a_request_that_states_no_length_is_counted(shared_editor):
    def padded(size):
        return iter([b"{}", b" " * (size - 2)])

    assert shared_editor.post("poll", padded(JSON_BYTES)).status == 200
    assert shared_editor.post("poll", padded(JSON_BYTES + 1)).status == 413


def test_a_text_too_large_for_a_file_is_refused(four_bar):
    text = FOUR_BAR + "#" * limits.FILE_BYTES
    assert "larger than the limit" in four_bar.refusal("edit", revision=four_bar.revision, op="text", text=text)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"", "not valid JSON"),
        (b'{"inputs": [1,', "not valid JSON"),
        (b'{"a": "\xff"}', "not valid JSON"),
        (b"[]", "JSON object"),
        (b'{"inputs": [NaN]}', "not finite"),
        (b'{"inputs": [1e999]}', "not finite"),
        (b'{"inputs": [' + b"9" * 5000 + b"]}", "not finite"),
        (b'{"a": "\\ud800"}', "half of a character"),
        (b'{"a": ' + b"[" * 20 + b"]" * 20 + b"}", "too deeply"),
        (b"[" * 500_000, "too deeply"),
        (b'{"inputs": "ten"}', "inputs must be a list"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_malformed_json_is_refused_with_its_cause(shared_editor, body, cause):
    answer = shared_editor.post("pose", body)
    assert answer.status == 400 and cause in answer.json["error"]


def test_a_request_that_is_left_half_sent_holds_up_no_other(four_bar, caplog):
    with socket.create_connection(("127.0.0.1", four_bar.port), PATIENCE) as half:
        head = f"POST /{four_bar.key}/api/edit HTTP/1.1\r\nHost: 127.0.0.1:{four_bar.port}\r\nContent-Length: 99\r\n"
        half.sendall(f"{head}\r\n{{".encode())
        assert four_bar.call("state")["text"] == FOUR_BAR
    assert four_bar.call("state")["text"] == FOUR_BAR and not caplog.records


def test_a_refusal_leaves_the_connection_fit_for_the_next_request(shared_editor):
    connection, statuses = http.client.HTTPConnection("127.0.0.1", shared_editor.port, timeout=PATIENCE), []
    for body in (b" " * (JSON_BYTES + 1), b"{}"):
        connection.request("POST", f"/{shared_editor.key}/api/poll", body)
        (response := connection.getresponse()).read()
        statuses.append(response.status)
    connection.close()
    assert statuses == [413, 200]
