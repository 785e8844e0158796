"""Every name of Streamlit's that lagviz needs and that is not part of its documented API.

Any release may change these, so pyproject.toml allows only the version that was tested. A test names each
one that the installed Streamlit no longer has. Prefer a `key`, which gives an element the documented class
`st-key-…`, to a new entry here.
"""

import re
from functools import cache
from typing import Any

from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx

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
    "open-sidebar": '[data-testid="stExpandSidebarButton"]',
    "element": '[data-testid="stElementContainer"]',
    "wrapper": '[data-testid="stLayoutWrapper"]',
    "columns": '[data-testid="stHorizontalBlock"]',
    "column": '[data-testid="stColumn"]',
    "caption": '[data-testid="stCaptionContainer"]',
    "control-label": '[data-testid="stWidgetLabel"]',
    "button": '[data-testid="stButton"]',
    "download-button": '[data-testid="stDownloadButton"]',
    "popover": '[data-testid="stPopover"]',
    "menu": '[data-testid="stPopoverBody"]',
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


def release_upload(file_id: str) -> None:
    """Streamlit would hold the file until the visit ends, also once its uploader is gone."""
    context: Any = get_script_run_ctx()
    context.uploaded_file_mgr.remove_file(context.session_id, file_id)
