"""What can be chosen on the pages. None leaves a choice to the data.

These names and values stand in saved files and addresses. One that changes needs a step in `upgrades`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from sys import float_info
from typing import Annotated

from msgspec import Meta

Number = Annotated[float, Meta(ge=-float_info.max, le=float_info.max)]
Size = Annotated[float, Meta(ge=0, le=float_info.max)]
Factor = Annotated[float, Meta(ge=0.01, le=1)]
Natural = Annotated[int, Meta(ge=0, le=2**53)]
Positive = Annotated[int, Meta(ge=1, le=2**53)]
Range = tuple[int, int]
Names = tuple[str, ...]
# Values of drivers' futures, each as its series, its time as text, and the value.
Entries = tuple[tuple[str, str, Number], ...]
# Per driver that is dragged: its name, how ("Amount", "Percent" or "Value"), how far, and over which steps.
Drags = tuple[tuple[str, str, Number, Range | None], ...]


@dataclass(frozen=True)
class ModelChoice:
    """The current model, and how all models are tried."""

    # A method and the value of its tuned setting, which None leaves to validation.
    model: tuple[str, Natural | Size | None] | None = None
    # By method, the value that was last chosen for it.
    last_setting: Mapping[str, Natural | Size] = field(default_factory=dict)
    methods: Names | None = None
    order: int | None = None
    k_range: Range | None = None
    split: Range | None = None
    score: str | None = None
    as_known: bool = True
    limited: bool = True
    clip_low: Number | None = None
    clip_high: Number | None = None
    max_step: Number | None = None
    on_all_series: bool = False
    pca_own: bool = False
    pca_components: Positive | None = None


@dataclass(frozen=True)
class Choices:
    # Data and Report
    shown_series: Names | None = None
    data_tables: bool = False
    report_title: str | None = None
    # Drivers. The mappings are by variable. The driver in focus is also that of Effect and Correlations.
    drivers_focus: str | None = None
    drivers_lag: int | None = None
    drivers_step: str | None = None
    drivers_calendar: bool = True
    drivers_delay: Mapping[str, int] = field(default_factory=dict)
    drivers_corrections: Mapping[str, str] = field(default_factory=dict)
    drivers_weekly_mean: Mapping[str, str] = field(default_factory=dict)
    drivers_transform: Mapping[str, str] = field(default_factory=dict)
    each_site: bool = False
    # Effect. An event has its first and its last time as text, and the last is empty if it has no end.
    effect_given: Names | None = None
    effect_events: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    effect_marking: str | None = None
    effect_shape: str | None = None
    effect_scale: str | None = None
    effect_lag: Annotated[int, Meta(ge=0, le=4000)] | None = None
    effect_at: Mapping[str, Number] = field(default_factory=dict)
    effect_base: Mapping[str, Number] = field(default_factory=dict)
    effect_units: str | None = None
    effect_tab: str | None = None
    # Forecast. Drivers and Error map take what is known ahead too. A scenario's entries overrule its drags.
    known_ahead: Names | None = None
    holidays: str | None = None
    plan: Entries = ()
    scenarios: Mapping[str, tuple[Drags, Entries]] = field(default_factory=dict)
    scenario: str | None = None
    forecast_tab: str | None = None
    forecast_series: Names | None = None
    weights: int | None = None
    original_units: bool = True
    refitting: str | None = None
    # Prepare
    prepare_series: str | None = None
    accept_series: int | None = None
    # Limit to, which the pages on lags share
    only_months: Names | None = None
    only_weekdays: Names | None = None
    only_hours: Names | None = None
    among: str | None = None
    group: Names | None = None
    # Correlations. The shift is by pair.
    lags: Range | None = None
    pair_tab: str | None = None
    shift: Mapping[str, int] = field(default_factory=dict)
    overlay_view: str | None = None
    window: int | None = None
    own_past: str | None = None
    series_tab: str | None = None
    # Lead and lag. The pair is a leader and its follower.
    scan_lags: Range | None = None
    remove_shared: bool = False
    scan_pair: tuple[str, str] | None = None
    scan_series: str | None = None
    whole_scan: bool = False
    direct: bool = False
    direct_tab: str | None = None
    longest_link: int | None = None
    shock: str | None = None
    # Lag regression
    regression_lags: Range | None = None
    regression_method: str | None = None
    delta: int | None = None
    manual_pool: Names | None = None
    expand: bool = False
    input_page: int | None = None
    regression_tab: str | None = None
    # Selection
    search: bool = False
    search_method: str | None = None
    search_orders: int | None = None
    # Network. The threshold is by model.
    threshold: Mapping[str, Size] = field(default_factory=dict)
    focus: str | None = None
    coefficients: bool = False
    whole_matrix: bool = False
    # Error map
    baseline: str | None = None
    map_colour: str | None = None
    map_size: int | None = None
    error_attribute: str | None = None
    all_models: bool = False
    # Forgetting
    factor: Factor | None = None
    pinned: Annotated[tuple[Factor, ...], Meta(max_length=4)] = ()
    held_back: int | None = None
    trend: str | None = None
    period: Annotated[float, Meta(ge=2, le=float_info.max)] | None = None
    harmonics: int | None = None
    own_lags: int | None = None
    with_drivers: bool | None = None
    input_lags: Range | None = None
    r0: Number | None = None
    theta0: str = ""
    steps_in_view: int | None = None
    terms_shown: Names | None = None
    forgetting_tab: str | None = None
    # Irregular sampling
    cycle: str | None = None
    cycle_length: Size | None = None
    kernel: str | None = None
    irregular_window: Range | None = None
    draws: bool = False
    day_hours: Range | None = None
    irregular_tab: str | None = None
    # Fields
    field_tab: str | None = None
    field_method: str | None = None
    field_forecaster: str | None = None
    field_end: int | None = None
    field_components: Positive | None = None
    field_recompute: bool = False
    field_ahead: Number | None = None
    field_detail: str | None = None
    field_errors_by: str | None = None
    pattern_kind: str | None = None
    pattern: int | None = None
    field_source: str | None = None
    field_cell: str | None = None
    field_box_x: Range | None = None
    field_box_y: Range | None = None
    field_lag: Number | None = None
    # Lab, which does not depend on the data
    lab_experiment: str | None = None
    lab_seed: Natural = 0
    lab_phi1: Number | None = None
    lab_phi2: Number | None = None
    lab_ar2_rows: int | None = None
    lab_memory: Number | None = None
    lab_delay: int | None = None
    lab_drift: int | None = None
    lab_pair_noise: Number | None = None
    lab_pair_rows: int | None = None
    lab_rows: int | None = None
    lab_inputs: int | None = None
    lab_noise: Number | None = None
    lab_kind: str | None = None
    lab_method: str | None = None
    lab_varied: str | None = None
    lab_process: str | None = None
    lab_covariance: str | None = None
    lab_field_memory: Number | None = None
