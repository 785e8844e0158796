"""The `lagviz` command."""

import argparse
import os
import runpy
import sys
from collections.abc import Sequence
from pathlib import Path

from lagviz.core import cluster
from lagviz.core.allocator import reuse_freed_memory
from lagviz.core.app_files import APP_ROOT
from lagviz.core.errors import InputError
from lagviz.core.limits import ANALYSIS_SUFFIX, MOST_BYTES, MOST_UNPACKED

LOCAL = "127.0.0.1"


def main(arguments: Sequence[str] | None = None) -> None:
    options = _parse(arguments)
    from lagviz.ui import launch

    if not options.no_keep:
        launch.keep_in(options.keep, if_own_browser=True)
    _serve(options)


def _serve(options: argparse.Namespace) -> None:
    from lagviz.ui.launch import DATA_VARIABLE, SITES_VARIABLE, warm_up
    from lagviz.ui.streamlit_internals import never_ask_for_external_address, never_offer_skills

    for variable, path in ((DATA_VARIABLE, options.file), (SITES_VARIABLE, options.sites)):
        os.environ[variable] = str(path or "")
    never_ask_for_external_address()
    never_offer_skills()
    reuse_freed_memory()
    warm_up()
    settings = {
        "server.address": options.address,
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": "false",
    }
    if options.port:
        settings["server.port"] = options.port
    flags = [f"--{name}={value}" for name, value in settings.items()]
    # As `python -m streamlit run` would, but in this process, which may hold a Dask client.
    sys.argv = ["streamlit", "run", str(APP_ROOT / "app.py"), *flags]
    runpy.run_module("streamlit", run_name="__main__")


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="lagviz", description="Open the lagviz dashboard in a browser.", allow_abbrev=False
    )
    parser.add_argument("file", nargs="?", type=_file, metavar="FILE", help="a data file or saved analysis")
    parser.add_argument("--sites", type=_file, metavar="FILE", help="its sites: a table, or a file of shapes")
    parser.add_argument("--port", type=_port, metavar="N", help="default: 8501, or the next free one")
    parser.add_argument("--address", default=LOCAL, metavar="A", help=f"default: {LOCAL}, this machine only")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler for the costly work")
    parser.add_argument(
        "--keep",
        type=_folder,
        metavar="DIR",
        help="keep work and fits in this folder; default: your user folder, if lagviz opens your own browser",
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
