"""What the command hands to the app. It imports little, so that the server can start at once."""

from dataclasses import dataclass, field
from pathlib import Path

from lagviz.access import Keys


@dataclass
class Launch:
    """`file` and `sites` open for the owner, and for visitors too if they are `shared`."""

    keys: Keys = field(default_factory=Keys)
    file: Path | None = None
    sites: Path | None = None
    shared: bool = False
    folder: Path | None = None


LAUNCH = Launch()
