"""Checks that lagviz installs on each platform without a compiler, by downloading its wheels."""

import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PYTHONS = ("3.11", "3.13")
# pip accepts wheels for older versions of macOS by itself, but those of Linux must each be named.
_GLIBCS = ("manylinux2014", *(f"manylinux_2_{minor}" for minor in range(17, 29)))
PLATFORMS = {
    "Windows": ["win_amd64"],
    "macOS on Intel": ["macosx_14_0_x86_64"],
    "macOS on Apple silicon": ["macosx_14_0_arm64"],
    "Linux on x86": [f"{glibc}_x86_64" for glibc in _GLIBCS],
    "Linux on ARM": [f"{glibc}_aarch64" for glibc in _GLIBCS],
}


def has_wheels(requirements: list[str], python: str, tags: list[str]) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check"]
        command += ["--only-binary=:all:", f"--python-version={python}", f"--dest={folder}"]
        command += [f"--platform={tag}" for tag in tags]
        return subprocess.call([*command, *requirements]) == 0


def main() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    failures = 0
    for python in PYTHONS:
        for name, tags in PLATFORMS.items():
            found = has_wheels(project["dependencies"], python, tags)
            print(f"{name}, Python {python}: {'ok' if found else 'FAILED'}", flush=True)
            failures += not found
    sys.exit(failures)


if __name__ == "__main__":
    main()
