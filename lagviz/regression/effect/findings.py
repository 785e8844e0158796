"""What an effect says, in a sentence."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing, number, plain_number
from lagviz.correlation.lead import MAY_BE_SEASON
from lagviz.correlation.link.together import Judged
from lagviz.data.calendar.step import Step
from lagviz.regression.effect.curves import Curves

# An effect is called small if its interval stays within this share of the target's standard deviation.
_SMALL = 0.25
CLEAR, NOT_CLEAR = "Clear", "Not clear"
NO_SIZE, ADDS_NOTHING = "Linked, with no clear size", "Linked, but adding nothing clear"


@dataclass(frozen=True, eq=False)
class Wording:
    """The sentences of one driver. With `relative`, sizes are in percent. `max_lag` is the caller's."""

    curves: Curves
    judged: Judged
    target: str
    step: Step
    relative: bool
    is_event: bool
    max_lag: int | None
    # For a driver that stands for a word, the word that it is compared with.
    instead_of: str | None = None

    @property
    def verdict(self) -> str:
        if not self.judged.own.found:
            return ADDS_NOTHING if self.judged.alone.found else NOT_CLEAR
        return CLEAR if any(self._clear_size(*each) for each in self.curves.comparisons) else NO_SIZE

    def sentence(self, comparisons: list[tuple[float, float]] | None = None) -> str:
        """For these changes as (at, base), or for those that tell the driver's story."""
        comparisons = comparisons or self.curves.comparisons
        if not self.judged.own.found:
            return self._unclear(*comparisons[0])
        text = " ".join(self._size(*each) for each in comparisons)
        last = self.curves.change(*comparisons[0], relative=False).iloc[-1]
        if self.curves.may_go_on and _is_clear(last) and self.curves.could_last(*comparisons[0]):
            text += f" The data cannot tell whether it goes on after {self.step.span(self.curves.last_lag)}."
        return text

    def in_brief(self) -> tuple[str, str]:
        """For a table: the change that the sentence opens with, and its total."""
        at, base = self.curves.comparisons[0]
        table = self.curves.change(at, base, relative=self.relative)
        last = table.iloc[-1]
        change = f"{plain_number(at)} instead of {plain_number(base)}"
        if self.instead_of:
            change = f"Instead of {self.instead_of}"
        if self.is_event or self._is_even:
            change = "With it" if self.is_event else f"A rise of {plain_number(at - base)}"
        if not self.curves.could_last(at, base):
            peak = table.loc[self.curves.timing(at, base).peak, "effect"]
            return change, f"{'+' * int(peak > 0)}{self._amount(peak)} at the peak of one step"
        return change, f"{'+' * int(last['total'] > 0)}{self._amount(last['total'])} ({self._range(last)})"

    def _size(self, at: float, base: float) -> str:
        if at == base:
            return f"Choose two different values of {self.curves.name} to compare."
        if clear := self._clear_size(at, base):
            return clear
        if not self.curves.could_last(at, base):
            return self._at_peak(at, base, "has an unclear effect")
        last = self.curves.change(at, base, relative=self.relative).iloc[-1]
        if (at, base) in self.curves.comparisons:
            return (
                f"{self.curves.name} is linked with {self.target}, but the size is unclear: "
                f"{self._change(at, base, opens=False)} changes it by {self._range(last)}."
            )
        return f"{self._change(at, base)} makes no clear difference to {self.target} ({self._range(last)})."

    def _clear_size(self, at: float, base: float) -> str | None:
        """The sentence of a size whose interval leaves out zero, if there is one."""
        table, timing = self.curves.change(at, base, relative=self.relative), self.curves.timing(at, base)
        if not self.curves.could_last(at, base):
            one = table.loc[timing.peak, ["effect", "lower", "upper"]]
            return self._at_peak(at, base, self._moves(one)) if one["lower"] * one["upper"] > 0 else None
        ends = ["total", "total_lower", "total_upper"]
        clear = table.index[(table["total_lower"] * table["total_upper"] > 0) & (table.index >= timing.peak)]
        soon = max(clear[clear <= timing.nearly_all], default=timing.peak)
        last, early = table[ends].iloc[-1], table[ends].iloc[soon]
        if _is_clear(last):
            return f"{self._change(at, base)} {self._moves(last)}, {self._when(at, base)}."
        if _is_clear(early):
            return (
                f"{self._change(at, base)} {self._moves(early)} {self._within(soon)}, but after "
                f"{self.step.span(table.index[-1])} the total is unclear ({self._range(last)})."
            )
        return None

    def _at_peak(self, at: float, base: float, moves: str) -> str:
        peak = self.curves.timing(at, base).peak
        change = f"Just {self.step.span(1)} with {self._change(at, base, opens=False)}"
        when = f"{self.step.span(peak)} later" if peak else "at once"
        return f"{change} {moves} at its peak, {when}."

    def _unclear(self, at: float, base: float) -> str:
        name, link = self.curves.name, self.judged.own
        last = self.curves.change(at, base, relative=self.relative).iloc[-1]
        room = f"{self._change(at, base, opens=False)} may change it by {self._range(last)}"
        if link.may_be_season:
            return f"Cannot tell: {name} and {self.target} move alike. {MAY_BE_SEASON}"
        if self.judged.alone.found:
            others = listing(self.judged.beside, 3)
            return f"{name} is linked with {self.target}, but adds nothing clear to {others}."
        if np.isnan(link.p):
            return (
                f"Cannot tell what {name} does to {self.target}: the two have too little that varies freely."
            )
        if _is_clear(last):
            other = "other dates" if link.by_dates else "chance"
            return f"Cannot tell whether {name} moves {self.target}: the fit says so, but so might {other}."
        within = "" if self.max_lag is None else f" {self._within(self.max_lag)}"
        if self._is_small(at, base):
            return f"{name} has no clear effect on {self.target}{within}: {room}."
        return f"Cannot tell whether {name} moves {self.target}{within}: {room}."

    def _is_small(self, at: float, base: float) -> bool:
        """Whether the data rules out that a usual change of the driver does much."""
        curves, fit = self.curves, self.curves.model.fit
        usual = 1 if curves.is_switch or curves.bends else curves.known.std() / abs(at - base)
        largest = np.abs(np.quantile(curves.draws(at, base).sum(axis=1), [0.025, 0.975])).max()
        return bool(usual * largest < _SMALL * fit.errors.left.std())

    def _change(self, at: float, base: float, *, opens: bool = True) -> str:
        name = self.curves.name
        if self.is_event and (at, base) == (1, 0):
            return name
        if self.instead_of and (at, base) == (1, 0):
            return f"{name} instead of {self.instead_of}"
        if not self._is_even:
            return f"{name} at {plain_number(at)} instead of {plain_number(base)}"
        change = f"a {'rise' if at > base else 'fall'} of {plain_number(abs(at - base))} in {name}"
        return change[0].upper() + change[1:] if opens else change

    @property
    def _is_even(self) -> bool:
        """Whether the same step does the same from any value, which a line through the logs does not."""
        curves = self.curves
        through_logs = curves.model.in_logs and curves.driver.shapes.values.log_offset is not None
        return not (curves.bends or curves.is_switch or through_logs)

    def _moves(self, row: pd.Series) -> str:
        total, *ends = np.asarray(row)
        low, high = sorted(np.abs(ends))
        size, interval = self._amount(abs(total)), f"({self._amount(low, '')} to {self._amount(high, '')})"
        return (
            f"adds {size} to {self.target} {interval}"
            if total > 0
            else f"lowers {self.target} by {size} {interval}"
        )

    def _when(self, at: float, base: float) -> str:
        timing, span = self.curves.timing(at, base), self.step.span
        if timing.starts == timing.nearly_all:
            return (
                f"nearly all {span(timing.starts)} later"
                if timing.starts
                else f"nearly all {self._within(0)}"
            )
        start = f"starting after {span(timing.starts)}, " if timing.starts else ""
        if timing.nearly_all - timing.starts <= 3:
            return f"{start}nearly all {self._within(timing.nearly_all)}"
        return (
            f"{start}half of it {self._within(timing.half)} and nearly all {self._within(timing.nearly_all)}"
        )

    def _within(self, lag: int) -> str:
        return f"within {self.step.span(lag)}" if lag else "at once"

    def _range(self, row: pd.Series) -> str:
        return f"{self._amount(row['total_lower'], '')} to {self._amount(row['total_upper'])}"

    def _amount(self, size: float, sign: str = "%") -> str:
        return f"{number(100 * size, 2)}{sign}" if self.relative else number(size)


def _is_clear(row: pd.Series) -> bool:
    return bool(row["total_lower"] * row["total_upper"] > 0)
