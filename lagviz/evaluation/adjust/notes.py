"""What the reader of a forecast is told about its adjustments."""

from collections.abc import Sequence

import numpy as np

from lagviz.core.phrases import listing
from lagviz.core.progress import no_progress
from lagviz.data.words import columns_behind
from lagviz.evaluation.adjust.adjusted import Adjusted, added_so_far, effects_ahead, limits_of
from lagviz.evaluation.adjust.holidays import holiday_notes
from lagviz.evaluation.adjust.recent_sizes import recent_notes
from lagviz.evaluation.adjust.shifts import shift_notes
from lagviz.evaluation.forecasts import Forecasts
from lagviz.models.base import Model
from lagviz.models.last import Last
from lagviz.models.trial import Trial


def adjustment_notes(found: Forecasts, model: Model, trial: Trial) -> list[str]:
    if isinstance(model, Last):
        return []
    panel, end, notes = found.panel, int(found.starts[0]), []
    if panel.ahead:
        effects = effects_ahead(panel, end, trial)
        lacking, notes = effects.unusable, effects.notes(panel.ahead)
        if end == len(panel.times):
            notes += recent_notes(effects.names, added_so_far(panel, effects)[1][-1])
        if used := [name for name in panel.ahead if name not in lacking]:
            notes.append(
                f"Known ahead, so acting from lag 0 on in the shape of their effect: {listing(used)}."
            )
        notes += [
            f"The rows before the first forecast give no effect of {name}. {why}"
            for name, why in lacking.items()
        ]
    notes += holiday_notes(panel, trial.horizon if end == len(panel.times) else 0)
    adjusted = Adjusted.of(panel, [model], range(end, end + 1), trial, no_progress)
    notes += shift_notes(panel, adjusted.shifts)
    if limits := limits_of(panel, found.starts):
        notes += limits.notes(
            panel.names, panel.scored if panel.target else np.ones(len(panel.names), dtype=bool)
        )
    return notes


def foresight(ahead: Sequence[str]) -> str:
    """A further sentence for the finding of a test. Empty if nothing was known ahead."""
    return f" The test was given the actual values of {listing(columns_behind(ahead), 3)}." if ahead else ""
