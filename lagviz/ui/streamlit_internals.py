"""Every name of Streamlit's that lagviz needs and that is not part of its documented API.

Any release may change these, so pyproject.toml allows only the version that was tested. A test names each
one that the installed Streamlit no longer has. Prefer a `key`, which gives an element the documented class
`st-key-…`, to a new entry here.
"""

import re
from functools import cache

from streamlit import net_util, runtime
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.state import get_session_state
from streamlit.web import skills

from lagviz.core.app_files import ASSETS

# The type of a container, column or placeholder.
Place = DeltaGenerator

# The styles and scripts in assets/ write these as :--sidebar, and so on.
SELECTORS = {
    "main": '[data-testid="stMainBlockContainer"]',
    "header": '[data-testid="stHeader"]',
    "status": '[data-testid="stStatusWidget"]',
    "bottom": '[data-testid="stBottomBlockContainer"]',
    "sidebar": '[data-testid="stSidebar"]',
    "sidebar-header": '[data-testid="stSidebarHeader"]',
    "element": '[data-testid="stElementContainer"]',
    "wrapper": '[data-testid="stLayoutWrapper"]',
    "columns": '[data-testid="stHorizontalBlock"]',
    "column": '[data-testid="stColumn"]',
    "caption": '[data-testid="stCaptionContainer"]',
    "control-label": '[data-testid="stWidgetLabel"]',
    "button": '[data-testid="stButton"]',
    "download-button": '[data-testid="stDownloadButton"]',
    "popover": '[data-testid="stPopover"]',
    "expander": '[data-testid="stExpander"]',
    "upload-instructions": '[data-testid="stFileUploaderDropzoneInstructions"]',
    "out-of-date": '[data-stale="true"]',
    "idle": '[data-test-script-state="notRunning"]',
}


@cache
def asset(name: str) -> str:
    """A style sheet or script, with Streamlit's selectors filled in."""
    text = (ASSETS / name).read_text(encoding="utf-8")
    return re.sub(r":--([a-z-]+)", lambda found: SELECTORS[found[1]], text)


def is_in_browser(key: str) -> bool:
    """Whether the request behind this run reported the widget. Ask before the widget is drawn."""
    state = get_session_state()._state
    return state._get_widget_id(key) in state._new_widget_state.states


def is_serving() -> bool:
    """Whether the server has started, and so has read its settings."""
    return runtime.exists() and runtime.get_instance().state.name != "INITIAL"


def never_ask_for_external_address() -> None:
    """Streamlit asks a web service for our address when it listens widely or meets a foreign origin."""
    net_util.get_external_ip = lambda: None  # type: ignore[assignment]


def never_offer_skills() -> None:
    """Streamlit offers tools for app developers, in a box that covers the controls.

    The documented option against that also hides the app's address.
    """
    skills.agent_harness_present = lambda: False
    skills.are_skills_installed = lambda: True
