"""The tests that are too long for every change: further simulations, examples and walks in a browser."""

import os
import subprocess
import sys
from pathlib import Path

from benchmarks.runner import Report, run


def main(report: Report, data: Path) -> None:
    launcher = Path(__file__).resolve().parent.parent / "run.py"
    # With CI set, a missing browser or file fails a test instead of skipping it.
    environment = os.environ | {"CI": "true", "LAGVIZ_TEST_DATA": str(data.resolve())}
    status = subprocess.call([sys.executable, launcher, "test", "--long"], env=environment)
    report.figure("the exit status of the long tests", status, most=0)


if __name__ == "__main__":
    run(main)
