"""Spares the page tests some work that Streamlit's test runner and Plotly repeat on every run.

None of this changes what a page does or what Plotly accepts. The browser tests run the app without it.
"""

from functools import cache

import numpy as np
from _plotly_utils import basevalidators
from plotly import basedatatypes
from streamlit.components.v2 import manifest_scanner
from streamlit.runtime.scriptrunner.script_cache import ScriptCache
from streamlit.testing.v1 import app_test, local_script_runner


def apply(patch):
    _in_streamlit(patch)
    _in_plotly(patch)


def _in_streamlit(patch):
    def wait(runner, seconds):
        # The original asks every millisecond, which interrupts the run that it waits for.
        runner._script_thread.join(seconds)
        if not runner.script_stopped():
            runner.request_stop()
            raise TimeoutError(f"The page did not finish in {seconds} s.")

    patch.setattr(local_script_runner, "require_widgets_deltas", wait)
    # Each run would compile the scripts and build a mock of the server again.
    for module in (app_test, local_script_runner):
        patch.setattr(module, "ScriptCache", cache(ScriptCache))
    patch.setattr(app_test, "MagicMock", cache(app_test.MagicMock))
    # Each visit would search all installed packages for components again.
    search = cache(manifest_scanner.scan_component_manifests)
    patch.setattr(manifest_scanner, "scan_component_manifests", search)


def _in_plotly(patch):
    # Plotly's version has no cap. If it drops these private names, the tests are slower but still run.
    if not (hasattr(basedatatypes, "_str_to_dict_path_full") and hasattr(basevalidators, "nw")):
        return
    # Splits a name such as "line_width". It takes a sixth of the time of building a figure.
    patch.setattr(basedatatypes, "_str_to_dict_path_full", cache(basedatatypes._str_to_dict_path_full))
    as_table = basevalidators.nw.from_native

    def unless_plain(values, **options):
        return values if isinstance(values, np.ndarray | list | tuple) else as_table(values, **options)

    patch.setattr(basevalidators.nw, "from_native", unless_plain)
