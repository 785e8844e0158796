"""Names of series and columns: matching them loosely and keeping them distinct."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, quoted


def loose(name: object) -> str:
    """The name without letter case, stray spaces or a choice of Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def words(name: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()))


def find(wanted: object, names: Sequence[str], kind: str) -> str:
    """The one of `names` that `wanted` means: itself, or else in any case and spacing."""
    if str(wanted) in names:
        return str(wanted)
    by_loose = {loose(name): name for name in names}
    if loose(wanted) in by_loose:
        return by_loose[loose(wanted)]
    close = [by_loose[name] for name in difflib.get_close_matches(loose(wanted), by_loose)]
    remedy = f"Did you mean {' or '.join(close)}?" if close else f"Choose from {listing(names)}."
    raise InputError(f"There is no {kind} named {quoted(wanted)}. {remedy}")


def find_all(wanted: object, names: Sequence[str], kind: str) -> list[str]:
    several = wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    return list(dict.fromkeys(find(name, names, kind) for name in several))


def distinct(names: Iterable[object]) -> tuple[list[str], list[str]]:
    """The names as text with repeats numbered, and a note if there were any."""
    given = [str(name) for name in names]
    taken, seen = set(given), set()
    result, renamed = [], []
    for name in given:
        if name in seen:
            name = next(new for copy in range(2, len(given) + 2) if (new := f"{name} ({copy})") not in taken)
            taken.add(name)
            renamed.append(name)
        seen.add(name)
        result.append(name)
    return result, [f"Repeated names were numbered: {listing(renamed)}."] if renamed else []


def alike(name: object) -> str:
    """What stays of a site's name however its words are joined."""
    return re.sub(r"[\s_]|(?<=[^\W\d])-(?=[^\W\d])", "", loose(name))
