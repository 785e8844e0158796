"""Installs lagviz into .venv, if that is not done yet, and opens the app or runs the tests.

python3 run.py [FILE] [--sites FILE] [--port N] [--address A] [--allow-host NAME]
               [--scheduler ADDRESS] [--keep DIR | --no-keep]
python3 run.py test [--quick] [pytest's arguments]
python3 run.py test --lowest    the quick tests, on the lowest version of each dependency
"""

import hashlib
import os
import platform
import re
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
LEAST_PYTHON = (3, 11)
# Building from source needs a compiler, so an older version that has a wheel is the better choice.
# odfpy, which the tests use, is plain Python and has never had a wheel.
WHEELS_ONLY = ["--only-binary=:all:", "--no-binary=odfpy"]
# By what pip printed. The first match counts: with no network, pip also says that it found no version.
CAUSES = {
    "No space left|not enough space|quota exceeded": "The disk is full. lagviz needs about 1.5 GB.",
    "Permission denied|Access is denied|Read-only file system": (
        "A file could not be written. Close any running lagviz, or move this folder to a place of your own."
    ),
    "SSLError|CERTIFICATE_VERIFY_FAILED": (
        "pip does not trust the package index's certificate. Behind a company proxy, set PIP_CERT."
    ),
    "ConnectionError|ConnectTimeout|ReadTimeout|ProxyError|ProtocolError|Could not fetch URL": (
        "The package index could not be reached. Installing needs a network connection once."
    ),
    "No matching distribution|ResolutionImpossible": (
        f"pip found no ready-built version of the package above for Python {platform.python_version()} on "
        f"{platform.system()} {platform.machine()}. Try another version of Python, such as 3.13."
    ),
}


class Environment:
    """A virtual environment in a folder beside this file."""

    def __init__(self, name: str) -> None:
        self.folder = ROOT / name

    def program(self, name: str) -> str:
        return str(self.folder / ("Scripts" if os.name == "nt" else "bin") / name)

    def install(self, target: str, pins: dict[str, str] | None = None) -> None:
        """`target` is "." or ".[dev]". A stamp records it, so that a later start needs no network."""
        wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
        stamp = self.folder / f"installed{target}"
        if stamp.is_file() and stamp.read_text() == wanted:
            return
        print(f"Installing into {self.folder.name}, which takes a minute or two the first time.", flush=True)
        self._create()
        exact = {name: f"{name}=={version}" for name, version in (pins or {}).items()}
        optional = [exact.pop(name, f"{name}>={version}") for name, version in floors("fast").items()]
        attempt = self._pip("--editable", target, *exact.values())
        if attempt.returncode:
            sys.exit(f"{attempt.stdout}\nThe installation failed. {cause_of_failure(attempt.stdout)}")
        if self._pip(*optional).returncode:
            print("celerite2 was not installed. All pages work without it; Irregular sampling is slower.")
        self._compile()
        for done in {".", target}:
            (self.folder / f"installed{done}").write_text(wanted)

    def _create(self) -> None:
        try:
            venv.create(self.folder, with_pip=True, symlinks=os.name != "nt")
        except subprocess.CalledProcessError:
            sys.exit("This Python cannot set up pip. On Debian and Ubuntu, install the package python3-venv.")
        except OSError as error:
            sys.exit(f"{error}\nThe installation failed. {cause_of_failure(str(error))}")

    def _compile(self) -> None:
        """Quicker than leaving it to pip, which uses one core and also compiles each package's tests."""
        options = ["-qq", "-j0", "-x", r"[/\\]tests[/\\]"]
        subprocess.call([self.program("python"), "-m", "compileall", *options, str(self.folder)])

    def _pip(self, *requirements: str) -> "subprocess.CompletedProcess[str]":
        options = ["--quiet", "--no-compile", "--disable-pip-version-check", *WHEELS_ONLY]
        return subprocess.run(
            [self.program("python"), "-m", "pip", "install", *options, *requirements],
            cwd=ROOT,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )


def cause_of_failure(output: str) -> str:
    for signs, cause in CAUSES.items():
        if re.search(signs, output):
            return cause
    return "The message above gives the cause."


def floors(extra: str = "") -> dict[str, str]:
    """The lowest version that pyproject.toml allows of each dependency, or of those of one extra."""
    import tomllib  # Not at the top, where an older Python would fail before it is told why.

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    requirements = project["optional-dependencies"][extra] if extra else project["dependencies"]
    lowest = {}
    for requirement in requirements:
        name, version = requirement.split(",")[0].split(">=")
        lowest[name] = version
    return lowest


def start(command: list[str]) -> None:
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


def test(arguments: list[str]) -> None:
    if "--lowest" in arguments:
        environment = Environment(".venv-lowest")
        environment.install(".[dev]", pins=floors() | floors("fast") | floors("dask"))
        arguments = ["--quick" if each == "--lowest" else each for each in arguments]
    else:
        environment = Environment(".venv")
        environment.install(".[dev]")
    os.chdir(ROOT)
    start(
        [environment.program("python"), "-m", "pytest", "--numprocesses=2", "--maxschedchunk=1", *arguments]
    )


def main(arguments: list[str]) -> None:
    if sys.version_info < LEAST_PYTHON:
        sys.exit("lagviz needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        test(arguments[1:])
    else:
        environment = Environment(".venv")
        environment.install(".")
        start([environment.program("lagviz"), *arguments])


if __name__ == "__main__":
    main(sys.argv[1:])
