"""Running benchmarks, and holding their figures against the targets."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path


class Report:
    def __init__(self) -> None:
        self.missed: list[str] = []

    def figure(
        self,
        name: str,
        value: float,
        unit: str = "",
        *,
        least: float | None = None,
        most: float | None = None,
    ) -> None:
        bounds = [
            f"{word} {bound:.3g}"
            for word, bound in (("at least", least), ("at most", most))
            if bound is not None
        ]
        line = f"{name}: {value:.3g} {unit}".rstrip()
        if bounds:
            line += f" (target: {' and '.join(bounds)})"
        met = (least is None or value >= least) and (most is None or value <= most)
        if not met:
            self.missed.append(line)
        print(line if met else f"{line}  MISSED", flush=True)


def run(*benchmarks: Callable[[Report, Path], None]) -> None:
    """Exits with the targets that were missed, if any."""
    parser = argparse.ArgumentParser()
    parser.add_argument(
        "data", type=Path, nargs="?", default=Path("../shared/data"), help="the folder of real data"
    )
    data, report = parser.parse_args().data, Report()
    for benchmark in benchmarks:
        print(f"\n{benchmark.__module__}")
        benchmark(report, data)
    sys.exit("\n".join(["\nMissed:", *report.missed]) if report.missed else 0)
