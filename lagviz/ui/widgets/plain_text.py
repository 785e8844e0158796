"""Users' text as plain text, in a page."""

import re

_JOINER = "\u2060"
_PUNCTUATION = re.compile(r"[\\`*_{}\[\]<>()#+\-.!|~$&:=]")
# Streamlit finds links, emoji, icons and arrows after it has undone escapes, so these are broken up.
_LIVE = re.compile(r":(?=[\w/+-]+:|//)|www(?=\.)|@|[<>-](?=[-=>])", re.IGNORECASE)


def markdown(text: object) -> str:
    one_line = " ".join(str(text).split())
    return _PUNCTUATION.sub(r"\\\g<0>", _LIVE.sub(rf"\g<0>{_JOINER}", one_line))
