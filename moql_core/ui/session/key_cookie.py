"""The cookie that holds a browser's key.

A Streamlit script cannot set a header, so the page writes the cookie. Safari drops such a cookie after seven days, so
the page then asks the server to set the same one again. The server never makes a key up: a link from another site
comes without the cookie, and a new key would replace the browser's own.
"""

from __future__ import annotations

import json
import re
from typing import TypeGuard

import streamlit as st
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

COOKIE = "moql_key"
COOKIE_SECONDS = 365 * 86_400
KEY_BYTES = 32
_KEY = re.compile(r"[A-Za-z0-9_-]{43}")

_SCRIPT = """<span id="moql-key"></span><style>.stElementContainer:has(#moql-key) {{ display: none; }}</style>
<script>{{
  const secure = location.protocol === "https:";
  document.cookie = "{cookie}={key}; path=/; max-age={seconds}; samesite=strict" + (secure ? "; secure" : "");
  fetch({path} + (secure ? "?secure" : "")).catch(() => {{}});
}}</script>"""


def is_key(value: object) -> TypeGuard[str]:
    return isinstance(value, str) and bool(_KEY.fullmatch(value))


def keeping_script(key: str) -> str:
    return _SCRIPT.format(cookie=COOKIE, key=key, seconds=COOKIE_SECONDS, path=json.dumps(_renewal_path()))


def renewal_route() -> Route:
    return Route(_renewal_path(), _renew)


def _renewal_path() -> str:
    return "/".join(["", *filter(None, st.get_option("server.baseUrlPath").split("/")), "keep-key"])


async def _renew(request: Request) -> Response:
    response = Response(status_code=204, headers={"Cache-Control": "no-store"})
    if is_key(key := request.cookies.get(COOKIE)):
        response.set_cookie(COOKIE, key, COOKIE_SECONDS, secure="secure" in request.query_params, samesite="strict")
    return response
