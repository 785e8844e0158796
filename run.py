"""Installs lagviz into .venv, if that is not done yet, and opens the app or runs the tests.

python3 run.py [FILE] [--sites FILE] [--port N] [--address A] [--scheduler ADDRESS]
python3 run.py test [pytest's arguments]
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
LEAST_PYTHON = (3, 11)


def install(target: str) -> None:
    """The stamp lets a later start work with no network."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed{target}"
    if stamp.is_file() and stamp.read_text() == wanted:
        return
    print("Installing into .venv, which takes a minute or two the first time.", flush=True)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    pip = [str(PROGRAMS / "python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", target], cwd=ROOT):
        sys.exit("The installation failed. It needs a network connection once.")
    for done in {".", target}:
        (ENVIRONMENT / f"installed{done}").write_text(wanted)


def start(command: list[str]) -> None:
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


def main(arguments: list[str]) -> None:
    if sys.version_info < LEAST_PYTHON:
        sys.exit("lagviz needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install(".[dev]")
        os.chdir(ROOT)
        start(
            [
                str(PROGRAMS / "python"),
                "-m",
                "pytest",
                "--numprocesses=2",
                "--maxschedchunk=1",
                *arguments[1:],
            ]
        )
    install(".")
    start([str(PROGRAMS / "lagviz"), *arguments])


if __name__ == "__main__":
    main(sys.argv[1:])
