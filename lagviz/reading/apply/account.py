"""What became of each number in a file."""

from collections import Counter

from lagviz.core.phrases import counted, listing

# What is said of several numbers, and of one.
_FATES = {
    "times": ("give the times", "gives a time"),
    "names": ("name or place the series", "names or places a series"),
    "measures": ("belong to other measures", "belongs to another measure"),
    "columns": ("stand in columns that were not used", "stands in a column that was not used"),
    "coded": ("are gap codes", "is a gap code"),
    "copies": ("repeat another row", "repeats another row"),
    "averaged": ("were merged with others at their time", "was merged with others at its time"),
    "rows": ("stand in rows that were left out", "stands in a row that was left out"),
    "outside": ("stand above or below the table", "stands above or below the table"),
}


class Account(Counter[str]):
    """Counts of numeric cells. Those "used" are the values of the series; `_FATES` explains the others."""

    @property
    def note(self) -> str:
        used, total = self["used"], self.total()
        if used == total:
            return f"Every number in the file was used: {counted(used, 'value')}."
        others = [
            f"{count:,} {one if count == 1 else several}"
            for name, (several, one) in _FATES.items()
            if (count := self[name])
        ]
        start = f"Used {used:,} of the file's {total:,} numbers as values."
        return f"{start} Of the others, {listing(others, len(_FATES))}."
