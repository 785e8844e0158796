"""The gate in front of the app, asked without a server."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest
from starlette.responses import PlainTextResponse

from lagviz.access import Gate, Keys


def answer(keys=None, query="", **headers):
    sent = []

    async def send(message):
        sent.append(message)

    gate = Gate(PlainTextResponse("The app"), keys or Keys(), ["Laptop"], ["lagviz.example"])
    named = [
        (name.encode(), value.encode()) for name, value in ({"host": "127.0.0.1:8501"} | headers).items()
    ]
    scope = {"type": "http", "scheme": "http", "path": "/", "query_string": query.encode(), "headers": named}
    # The browser tests leave a loop running in this thread.
    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, gate(scope, None, send)).result()
    return sent[0]["status"], {name.decode(): value.decode() for name, value in sent[0]["headers"]}


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"host": "localhost:9000", "origin": "http://localhost:9000"}, 200),
        ({"host": "[::1]:8501"}, 200),
        ({"host": "192.0.2.7:8501", "origin": "http://192.0.2.7:8501"}, 200),
        ({"host": "laptop:8501"}, 200),
        ({"host": "lagviz.example", "origin": "https://lagviz.example:8443"}, 200),
        ({"origin": "https://lagviz.example"}, 200),
        ({"host": "other.example", "origin": "http://other.example"}, 403),
        ({"host": "127.0.0.1.other.example"}, 403),
        ({"host": "["}, 403),
        ({"origin": "http://other.example"}, 403),
        ({"origin": "http://127.0.0.1:9000"}, 403),
        ({"origin": "null"}, 403),
    ],
)
def test_foreign_names_and_pages_are_refused(headers, status):
    assert answer(**headers)[0] == status


def test_a_key_becomes_a_lasting_cookie_and_leaves_the_address():
    keys = Keys()
    status, headers = answer(keys, f"example=sea&key={keys.printed}")
    assert (status, headers["location"]) == (303, "?example=sea")
    assert "HttpOnly" in headers["set-cookie"] and "Max-Age=34560000" in headers["set-cookie"]
    assert keys.is_owner(dict([headers["set-cookie"].split(";")[0].split("=")]))
    assert not keys.is_owner({}) and not keys.is_owner({keys.cookie: "é"})
    assert all(
        "set-cookie" not in answer(keys, f"key={wrong}")[1] for wrong in ("", "%C3%A9", Keys().printed)
    )


def test_the_key_on_the_browsers_command_line_works_once():
    keys = Keys()
    query = f"key={keys.opening}"
    assert ["set-cookie" in answer(keys, query)[1] for _ in range(2)] == [True, False]


def test_the_cookie_outlasts_a_restart_with_its_folder(tmp_path):
    first, second = Keys(), Keys()
    for keys in (first, second):
        keys.keep_secret_in(tmp_path / "kept")
    assert second.is_owner({first.cookie: first.secret}) and second.printed != first.printed
    assert (tmp_path / "kept" / "owner.key").stat().st_mode & 0o077 == 0
