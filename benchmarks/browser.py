"""The real app and a real browser, neither of which may reach beyond this machine."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, Page, Route, sync_playwright

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
_GUARD = """
import sys

def only_this_machine(event, arguments):
    if event not in ("socket.connect", "socket.getaddrinfo"):
        return
    target = arguments[1] if event == "socket.connect" else arguments
    if isinstance(target, tuple) and target[0] not in ("127.0.0.1", "localhost", None):
        print("OUTSIDE", target, flush=True)
        raise OSError("outside")

sys.addaudithook(only_this_machine)
import lagviz.cli
print("Running", lagviz.cli.__file__, flush=True)
"""


@dataclass(frozen=True)
class Server:
    """`key` is the query that makes a browser the owner's."""

    address: str
    key: str
    pid: int


def chromium() -> str | None:
    # The headless shell leaves out the browser's own interface, and takes a fifth less time.
    for name in ("chromium-headless-shell", "chromium", "chromium-browser"):
        if path := shutil.which(name):
            return path
    return None


@contextmanager
def browsing() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium(), args=[*_QUIET, "--no-first-run"])
        yield browser
        browser.close()


def guarded_page(browser: Browser, address: str, outside: list[str]) -> Page:
    """A new visitor's. Requests to any other address are aborted, and listed in `outside`."""

    def abort(route: Route) -> None:
        outside.append(route.request.url)
        route.abort()

    context = browser.new_context(viewport={"width": 1280, "height": 720})
    context.route(re.compile(f"^(?!{re.escape(address)}/)"), abort)
    context.set_default_timeout(120_000)
    return context.new_page()


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(
    folder: Path, *arguments: object, script: Path | None = None, port: int = 0, **variables: str
) -> Iterator[Server]:
    """`lagviz` with these arguments, or another Streamlit `script` with the same settings."""
    port, log = port or free_port(), folder / "server.log"
    environment = os.environ | {"STREAMLIT_SERVER_HEADLESS": "true", "PYTHONUNBUFFERED": "1"} | variables
    elsewhere = f"lagviz.cli.APP_ROOT = lagviz.cli.Path({str(script.parent)!r})\n" if script else ""
    command = [
        sys.executable,
        "-c",
        f"{_GUARD}{elsewhere}lagviz.cli.main()",
        "--port",
        str(port),
        *map(str, arguments),
    ]
    with log.open("w") as output:
        server = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + 120
        while not (printed := re.search(rf"http://127.0.0.1:{port}/(\?key=\w+)\s", log.read_text())):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.05)
        yield Server(f"http://127.0.0.1:{port}", printed[1], server.pid)
    finally:
        server.kill()
        server.wait()
    assert not re.search("OUTSIDE|Uncaught app", log.read_text()), log.read_text()
