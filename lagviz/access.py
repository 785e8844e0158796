"""Who may reach the server, and who is its owner. This stands in front of Streamlit."""

import ipaddress
import secrets
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send

# The longest that browsers keep a cookie.
COOKIE_SECONDS = 400 * 86_400


def _new_key() -> str:
    return secrets.token_hex(24)


@dataclass
class Keys:
    """An address with a key makes its browser the owner's, by a cookie that holds `secret`.

    `opening` works once. It is for the browser that lagviz starts, whose command line other users can read.
    """

    secret: str = field(default_factory=_new_key)
    printed: str = field(default_factory=_new_key)
    opening: str = field(default_factory=_new_key)
    # Browsers share cookies between ports, so each server names its own.
    cookie: str = "lagviz_owner"

    def keep_secret_in(self, folder: Path) -> None:
        """So the cookie lasts as long as the work does. If the folder fails, keeping that work says so."""
        path = folder / "owner.key"
        with suppress(OSError, ValueError):
            if not path.exists():
                folder.mkdir(0o700, parents=True, exist_ok=True)
                path.touch(0o600)
            if len(kept := path.read_text("ascii")) == len(self.secret):
                self.secret = kept
            else:
                path.write_text(self.secret)

    def redeem(self, key: str) -> bool:
        if _same(key, self.opening):
            self.opening = _new_key()
            return True
        return _same(key, self.printed)

    def is_owner(self, cookies: Mapping[str, str]) -> bool:
        return _same(cookies.get(self.cookie), self.secret)


class Gate:
    """Refuses foreign host names and other sites' pages, and exchanges a key for the owner's cookie.

    A site can point its own name at this machine, but not a number. So only names must be among `hosts`.
    """

    def __init__(self, app: ASGIApp, keys: Keys, hosts: Collection[str], proxies: Collection[str]) -> None:
        self._app, self._keys, self._proxies = app, keys, {name.lower() for name in proxies}
        self._hosts = {"localhost", *(name.lower() for name in hosts), *self._proxies}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._app if scope["type"] == "lifespan" else self._answer(HTTPConnection(scope))
        await answer(scope, receive, send)

    def _answer(self, request: HTTPConnection) -> ASGIApp:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        name = _host_name(f"//{host}")
        is_own_page = (
            origin is None or origin.partition("://")[2] == host or _host_name(origin) in self._proxies
        )
        if not (name in self._hosts or _is_number(name)) or not is_own_page:
            refusal = "lagviz does not answer to this name. To allow it, start lagviz with --allow-host NAME."
            return PlainTextResponse(refusal, 403)
        if request.scope["type"] != "http" or "key" not in request.query_params:
            return self._app
        # With no host or path, it holds behind any proxy.
        response = RedirectResponse(f"?{request.url.remove_query_params('key').query}", 303)
        if self._keys.redeem(request.query_params["key"]):
            response.set_cookie(self._keys.cookie, self._keys.secret, COOKIE_SECONDS, httponly=True)
        return response


def is_loopback(host: str) -> bool:
    return host == "localhost" or (_is_number(host) and ipaddress.ip_address(host).is_loopback)


def _same(given: object, key: str) -> bool:
    return isinstance(given, str) and secrets.compare_digest(given.encode(errors="replace"), key.encode())


def _host_name(address: str) -> str:
    try:
        return urlsplit(address).hostname or ""
    except ValueError:
        return ""


def _is_number(host: str) -> bool:
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True
