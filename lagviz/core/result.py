"""How a result shows itself at a prompt and in a notebook."""

import html
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import number

_MOST_CHARACTERS = 240
# As in pandas, a table that is too long to show whole shows only its first and last few rows.
_MOST_ROWS, _ROWS_WHEN_CUT, _MOST_COLUMNS = 50, 10, 12


class Result(ABC):
    """A subclass is a dataclass with `repr=False`. It has `finding` and `notes`, as fields or properties."""

    if TYPE_CHECKING:

        @property
        def finding(self) -> str: ...

        @property
        def notes(self) -> tuple[str, ...]: ...

    @abstractmethod
    def _main_table(self) -> pd.DataFrame:
        """What a notebook shows under the finding."""

    def __repr__(self) -> str:
        headline = self._headline()
        if len(headline) > _MOST_CHARACTERS:
            headline = headline[: _MOST_CHARACTERS - 1] + "…"
        return f"<{type(self).__name__}: {headline}>"

    def _repr_html_(self) -> str:
        main = self._main_table()
        table = main.to_html(
            max_rows=_ROWS_WHEN_CUT if len(main) > _MOST_ROWS else None,
            max_cols=_MOST_COLUMNS,
            show_dimensions="truncate",
            float_format=lambda value: number(value, 4),
            na_rep="",
        )
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in self.notes)
        # The classes keep a name such as $x$ from being set as mathematics.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{html.escape(self._headline())}</strong></p>{table}<ul>{notes}</ul></div>"
        )

    def _headline(self) -> str:
        """Some findings are worked out when first asked for. Looking at a result must not raise."""
        try:
            return self.finding
        except InputError as error:
            return f"No finding. {error}"
