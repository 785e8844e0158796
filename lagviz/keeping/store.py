"""Everything that is kept in one folder, and what went wrong in keeping it."""

from functools import partial
from pathlib import Path

from lagviz.core import cache
from lagviz.core.errors import InputError
from lagviz.keeping.analyses import KeptAnalyses, Work
from lagviz.keeping.fits import KeptFits
from lagviz.keeping.folder import ANALYSES, FITS, MOST_BYTES, Folder, TooLargeError
from lagviz.keeping.writer import Writer


class Store:
    """`problems` has, by owner, why their latest work was not kept. `notes` are about skipped fits."""

    def __init__(self, path: Path, most_bytes: int = MOST_BYTES) -> None:
        self.folder, self.writer = Folder(path, most_bytes), Writer()
        self.problems: dict[str, str] = {}
        self.notes: dict[str, None] = {}
        self.analyses = KeptAnalyses(self.folder)
        self.fits = KeptFits(self.folder, self.writer, self.notes.setdefault)
        # By the name of work that is not on disk, or not yet, that of the state before it.
        self._waiting: dict[str, str | None] = {}

    def open(self) -> None:
        """From here on the caches keep their costly entries in the folder."""
        self.folder.remove_drafts()
        self.fits.remove_outdated()
        cache.FITS.behind = cache.RESULTS.behind = self.fits

    def close(self) -> None:
        cache.FITS.behind = cache.RESULTS.behind = None
        self.writer.finish()

    def keep(self, owner: str, work: Work, replaced: str | None) -> str | None:
        """Returns at once, with the name under which the work will be kept."""
        try:
            name = work.name(owner)
        except ValueError as error:
            self._failed(owner, error)
            return replaced
        self._waiting[name] = replaced
        self.writer.add_analysis(partial(self._write, owner, work, name, replaced))
        return name

    def being_replaced(self) -> set[str | None]:
        return set(self._waiting.copy().values())

    def forget(self, names: list[str]) -> None:
        for name in names:
            self.writer.add_analysis(partial(self.analyses.remove, name))

    def empty(self, owner: str | None = None) -> None:
        """Of every fit, as any may hold the owner's data, and of their analyses; with no owner, of all."""
        self.writer.drop_fits()
        self.writer.finish()
        self.folder.empty(FITS)
        if owner is None:
            self.folder.empty(ANALYSES)
        else:
            for name in self.analyses.names(owner):
                self.analyses.remove(name)
        self.notes.clear()

    def _write(self, owner: str, work: Work, name: str, replaced: str | None) -> None:
        if replaced != name:
            replaced = self._waiting.pop(replaced or "", replaced)
        try:
            try:
                self.analyses.write(owner, work, replaced)
            except TooLargeError:
                raise
            except OSError:
                # On a full disk, the fits give way.
                self.folder.empty(FITS)
                self.analyses.write(owner, work, replaced)
        except (OSError, InputError) as error:
            self._waiting[name] = replaced
            self._failed(owner, error)
        else:
            self._waiting.pop(name, None)
            self.problems.pop(owner, None)

    def _failed(self, owner: str, error: Exception) -> None:
        reason = str(getattr(error, "strerror", None) or error).rstrip(".")
        self.problems[owner] = f"Your latest work could not be kept. {reason}. Press Save to keep it."
