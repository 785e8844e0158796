"""How long work reports the share that is done. The listener may raise to abandon the work."""

from collections.abc import Callable

Progress = Callable[[float], None]


def no_progress(done: float) -> None:
    """For callers that show none."""


def part_of(progress: Progress, part: int, parts: int) -> Progress:
    """For one of several equal parts of the work."""
    return lambda done: progress((part + done) / parts)
