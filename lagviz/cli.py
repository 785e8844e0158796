"""The `lagviz` command."""

import argparse
import os
import socket
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from pathlib import Path

from lagviz.access import Gate, is_loopback
from lagviz.core import cluster
from lagviz.core.app_files import APP_ROOT
from lagviz.core.errors import InputError
from lagviz.core.limits import ANALYSIS_SUFFIX, MOST_BYTES, MOST_UNPACKED
from lagviz.ui.session.launch import LAUNCH

LOCAL = "127.0.0.1"
_EVERY_INTERFACE = ("0.0.0.0", "::")


def main(arguments: Sequence[str] | None = None) -> None:
    options = _parse(arguments)
    import streamlit as st
    from starlette.middleware import Middleware

    @asynccontextmanager
    async def lifespan(_: object) -> AsyncIterator[None]:
        # Only the running server knows its port, and whether it has a screen.
        scheme = "https" if st.get_option("server.sslCertFile") else "http"
        path = f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")
        start(options, scheme, st.get_option("server.port"), path, headless=st.get_option("server.headless"))
        threading.Thread(target=_warm_up, daemon=True).start()
        yield

    machine = socket.gethostname()
    hosts = [options.address, machine, f"{machine.partition('.')[0]}.local"] if options.address else []
    gate = Middleware(Gate, keys=LAUNCH.keys, hosts=hosts, proxies=options.allow_host)
    settings = {
        "server.address": options.address or LOCAL,
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": False,
        # The gate checks names. Streamlit would ask a web service about an origin that it is not told of.
        "server.allowedHosts": ["*"],
        "server.corsAllowedOrigins": [f"https://{name.lower()}" for name in options.allow_host],
        # Its address would lack the key. This also keeps its offer of developer tools off the page.
        "logger.hideWelcomeMessage": True,
    }
    # Streamlit looks for .streamlit/ beside the script that was run.
    sys.argv = [str(APP_ROOT / "app.py")]
    app = st.App(APP_ROOT / "app.py", lifespan=lifespan, middleware=[gate])
    app.run(config=settings | ({"server.port": options.port} if options.port else {}))


def start(options: argparse.Namespace, scheme: str, port: int, path: str, *, headless: bool) -> None:
    """Hands the app its file and folder, and the owner their key."""
    from platformdirs import user_data_path

    address, keys = options.address or LOCAL, LAUNCH.keys
    usual = user_data_path("lagviz", appauthor=False) if is_loopback(address) and not headless else None
    LAUNCH.file, LAUNCH.sites, LAUNCH.shared = options.file, options.sites, bool(options.address)
    LAUNCH.folder, keys.cookie = None if options.no_keep else options.keep or usual, f"lagviz_owner_{port}"
    if LAUNCH.folder:
        keys.keep_secret_in(LAUNCH.folder)

    def link(host: str) -> str:
        return f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}{path}/"

    own = link(LOCAL if address in _EVERY_INTERFACE else address)
    print(f"\n  Open lagviz at this address, and keep its key to yourself:\n  {own}?key={keys.printed}\n")
    if options.address:
        for host in _interfaces() if address in _EVERY_INTERFACE else [address]:
            print(f"  For visitors: {link(host)}")
    sys.stdout.flush()
    if not headless:
        threading.Thread(target=webbrowser.open, args=(f"{own}?key={keys.opening}",), daemon=True).start()


def _interfaces() -> list[str]:
    import psutil

    found = (each for own in psutil.net_if_addrs().values() for each in own if each.family == socket.AF_INET)
    return [each.address for each in found if not is_loopback(each.address)]


def _warm_up() -> None:
    """Imports the app and reads the given file, while the browser is opening."""
    from lagviz.storage.analysis_file import is_analysis
    from lagviz.storage.upload import File, new_part
    from lagviz.ui.shell import frame  # noqa: F401

    if LAUNCH.file and not is_analysis((file := File.at(LAUNCH.file)).name, file.content):
        new_part(file)


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="lagviz", description="Open the lagviz dashboard in a browser.", allow_abbrev=False
    )
    parser.add_argument("file", nargs="?", type=_file, metavar="FILE", help="a data file or saved analysis")
    parser.add_argument("--sites", type=_file, metavar="FILE", help="its sites: a table, or a file of shapes")
    parser.add_argument("--port", type=_port, metavar="N", help="default: 8501, or the next free one")
    parser.add_argument(
        "--address", metavar="A", help=f"serve visitors there, and share FILE with them; default: {LOCAL}"
    )
    parser.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="a further host name, such as a proxy's",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler for the costly work")
    parser.add_argument(
        "--keep",
        type=_folder,
        metavar="DIR",
        help="keep work in this folder; default: your user folder, if lagviz opens your own browser",
    )
    parser.add_argument("--no-keep", action="store_true", help="keep nothing on disk, even with --keep")
    options = parser.parse_args(arguments)
    if options.sites and not options.file:
        parser.error("--sites needs a data FILE as well")
    if options.scheduler:
        try:
            cluster.connect(options.scheduler)
        except InputError as error:
            parser.error(str(error))
    return options


def _file(text: str) -> Path:
    path = Path(text).expanduser().resolve()
    if not (path.is_file() and os.access(path, os.R_OK)):
        raise argparse.ArgumentTypeError(f"{text} is not a file that can be read")
    if path.stat().st_size > (most := MOST_UNPACKED if path.suffix == ANALYSIS_SUFFIX else MOST_BYTES):
        raise argparse.ArgumentTypeError(f"{text} is over the limit of {most // 2**20:,} MB")
    return path


def _folder(text: str) -> Path:
    path = Path(text).expanduser().resolve()
    if not text or (path.exists() and not path.is_dir()):
        raise argparse.ArgumentTypeError(f"{text!r} is not a folder")
    return path


def _port(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) < 2**16):
        raise argparse.ArgumentTypeError(f"{text} is not a port from 1 to 65535")
    return int(text)
