"""`effect`: how much each driver moves a target, over which lags and in what shape."""

from collections.abc import Iterable, Mapping

import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.blas import one_blas_thread
from lagviz.core.cache import FITS, RESULTS
from lagviz.core.errors import one_of, whole_number
from lagviz.core.phrases import listing
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.correlation.link.pairs import sites_notes
from lagviz.correlation.link.together import Judged, judge
from lagviz.correlation.observations import with_fills
from lagviz.data.dataset import Dataset
from lagviz.regression.effect.curves import Curves
from lagviz.regression.effect.findings import Wording
from lagviz.regression.effect.model import AUTO, BENT, STRAIGHT, Model, model_of
from lagviz.regression.effect.result import Effect
from lagviz.regression.effect.study import Study, study_of

SHAPES, TRANSFORMS = (AUTO, STRAIGHT, BENT), ("log", "plain")
LONGEST_LAG, _LEAST_LAG = 2000, 8
_COLUMNS = [
    *("significant", "p", "shape", "starts", "peak", "half", "total", "lower", "upper"),
    *("at", "base", "last_lag", "may_go_on"),
]


@plain_arguments
@one_blas_thread()
def effect(
    data: Dataset,
    target: str,
    drivers: str | Iterable[str] | None = None,
    max_lag: int | None = None,
    *,
    given: str | Iterable[str] | None = None,
    events: Mapping[str, object] | None = None,
    shape: str = AUTO,
    transform: str | None = None,
    cumulative: bool | Mapping[str, bool] | None = None,
    progress: Progress = no_progress,
) -> Effect:
    """How much each driver moves the target, over which lags and in what shape.

    This is a distributed-lag model with trend, calendar and autocorrelated errors. It finds each driver's
    lags and bends by Bayesian model averaging. Whether there is an effect at all is the test of `ccf`.

    Args:
        data: as it was read.
        target, drivers: as in `explain`. By default all others are drivers, or none if there are `events`.
        max_lag: the longest lag of an effect. By default a quarter of the record, of which each driver uses
            as much as the data supports.
        given: variables or series to allow for, but not to judge.
        events: drivers of 0 and 1. Per name the time from which it holds, a first and a last time, or a
            list of such pairs.
        shape: "straight" allows no bend in a driver's value, and "bent" keeps even a doubtful one.
        transform: the target's scale, "log" or "plain". By default, whichever fits.
        cumulative: as in `explain`.
        progress: called with the share of the work that is done.
    """
    one_of("shape", shape, SHAPES)
    if transform is not None:
        one_of("transform", transform, TRANSFORMS)
    study = study_of(with_fills(data), target, drivers, given, events, cumulative)
    longest, notes = longest_lag(study), list[str]()
    if max_lag is not None and whole_number("max_lag", max_lag, least=0) > 2 * longest:
        notes.append(
            f"Lags stop at {study.step.span(max_lag := 2 * longest)}, as longer ones cannot be told."
        )
    notes += sites_notes(study.sides[study.name])
    judged, model, reach = fitted(study, max_lag, shape, transform, progress)
    least = _LEAST_LAG if max_lag is None else max_lag
    relative = model.in_logs or model.is_count
    wording = {}
    for name, each in judged.items():
        curves = Curves(
            model, name, least, tuple(each for each in study.other_words(name) if each in model.names)
        )
        in_percent = relative and curves.has_shares(curves.comparisons[0][1])
        wording[name] = Wording(
            curves,
            each,
            study.name,
            study.step,
            in_percent,
            name in map(str, events or ()),
            max_lag,
            study.usual_word(name),
        )
    return Effect(
        table=_table(wording, list(study.unusable)),
        target=study.name,
        given=tuple(study.given),
        relative=all(each.relative for each in wording.values()),
        max_lag=reach,
        step=study.step.size,
        notes=tuple(
            dict.fromkeys([*study.notes, *study.unusable.values(), *notes, *model.notes, *_notes(judged)])
        ),
        _step=study.step,
        _study=study,
        _model=model,
        _wording=wording,
    )


def fitted(
    study: Study,
    max_lag: int | None = None,
    shape: str = AUTO,
    transform: str | None = None,
    progress: Progress = no_progress,
) -> tuple[dict[str, Judged], Model, int]:
    """Each driver's link, the model, and its longest lag. A forecast from the same rows shares them."""

    def compute() -> tuple[dict[str, Judged], Model, int]:
        judged = _judged(study, max_lag, part_of(progress, 0, 3))
        peaks = _peaks(judged)
        reach = _reach(study, peaks) if max_lag is None else max_lag
        model = model_of(study, reach, peaks, shape, transform, lambda done: progress((1 + 2 * done) / 3))
        return judged, model, reach

    return FITS.remember(("effect", study.key, max_lag, shape, transform), compute)


def roughly_fitted(study: Study, early: Study, progress: Progress) -> Model:
    """With draws enough for its mean, and the links of its `early` rows, which several such fits share."""
    peaks = RESULTS.remember(("peaks", early.key), lambda: _peaks(_judged(early))) if early.drivers else {}
    peaks = {name: peak for name, peak in peaks.items() if name in study.drivers}
    return model_of(study, _reach(study, peaks), peaks, AUTO, None, progress, is_rough=True)


def _judged(study: Study, max_lag: int | None = None, progress: Progress = no_progress) -> dict[str, Judged]:
    sides = study.sides
    given = [sides[name] for name in study.given]
    return judge(
        {name: sides[name] for name in study.drivers},
        sides[study.name],
        max_lag,
        given=given,
        progress=progress,
    )


def _peaks(judged: dict[str, Judged]) -> dict[str, int]:
    """The lag of each link, the clearest first."""
    ranked = sorted(judged.items(), key=lambda each: len(each[1].beside))
    return {name: each.link.peak for name, each in ranked if each.own.found}


def _reach(study: Study, peaks: dict[str, int]) -> int:
    return max([longest_lag(study), *(peak + 1 for peak in peaks.values())])


def longest_lag(study: Study) -> int:
    """A quarter of the target's record."""
    return min(len(study.sides[study.name].values) // 4, LONGEST_LAG)


def _table(wording: dict[str, Wording], unusable: list[str]) -> pd.DataFrame:
    table = pd.DataFrame([_row(each) for each in wording.values()], list(wording))
    table = table.sort_values(["significant", "after", "p"], ascending=[False, True, True])
    table = table.reindex(pd.Index([*table.index, *unusable], name="driver"), columns=_COLUMNS)
    flags = {name: table[name].eq(True) for name in ("significant", "may_go_on")}
    return table.assign(**flags).astype(dict.fromkeys(["starts", "peak", "half"], float))


def _row(wording: Wording) -> dict[str, object]:
    curves, link = wording.curves, wording.judged.own
    at, base = curves.comparisons[0]
    *change, divisor = curves.totalled
    last = curves.change(*change, relative=False).iloc[-1] / divisor
    timing = curves.timing(at, base)
    return {
        "significant": link.found,
        "p": link.p,
        "shape": BENT if curves.bends else STRAIGHT,
        **({"starts": timing.starts, "peak": timing.peak, "half": timing.half} if link.found else {}),
        "total": last["total"],
        "lower": last["total_lower"],
        "upper": last["total_upper"],
        "at": at,
        "base": base,
        "last_lag": curves.last_lag,
        "may_go_on": link.found and curves.may_go_on,
        "after": len(wording.judged.beside),
    }


def _notes(judged: dict[str, Judged]) -> list[str]:
    notes = [
        "An effect is what goes with a driver in this data. Something that was not measured could move both."
    ]
    if dated := [name for name, each in judged.items() if each.own.by_dates]:
        notes.append(
            f"{listing(dated)} rests on few dates, so it was tested against the same switches at all other "
            "dates. Anything else that happened at those times counts as its effect."
        )
    return notes
