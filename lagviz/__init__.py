"""What leads what, by how long, and does knowing it improve a forecast?

The names in `__all__` are the public API. Every submodule is private.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lagviz.api import *  # noqa: F403
else:
    # On first use, so that the command can start its server while pandas is still being imported.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'lagviz' has no attribute {name!r}")
        import lagviz.api

        return getattr(lagviz.api, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "Analysis",
    "Autocorrelation",
    "Backtest",
    "CrossCorrelation",
    "Dataset",
    "Effect",
    "Explanation",
    "FieldForecast",
    "Forecast",
    "InputError",
    "Links",
    "Network",
    "Reconstruction",
    "Regression",
    "Response",
    "Scan",
    "Scenario",
    "Sentinels",
    "Sweep",
    "Track",
    "Tuning",
    "acf",
    "backtest",
    "ccf",
    "effect",
    "example",
    "explain",
    "forecast",
    "forecast_field",
    "links",
    "load",
    "network",
    "pacf",
    "plot",
    "prepare",
    "read",
    "reconstruct",
    "regress",
    "response",
    "save",
    "scan",
    "sentinels",
    "sweep",
    "track",
    "tune_forgetting",
]
