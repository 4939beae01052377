"""Keeps web pages from using an API that needs no key.

A page on any site can make a browser post to loopback, which shows in `Origin`. It can also point its own name at
loopback and then read the answers, which shows in `Host`.
"""

import ipaddress
from urllib.parse import urlsplit

from flask import request
from werkzeug.exceptions import Forbidden


def refuse_foreign_request(hosts: frozenset[str] | None) -> None:
    host = request.headers.get("Host", "localhost").lower()  # a browser always sends one
    if hosts is not None and not ((name := _name_in(f"//{host}")) in hosts or _is_loopback(name)):
        raise Forbidden("The Host header is not one of this service's names. HEATPLAN_ALLOWED_HOSTS adds names.")
    if (origin := request.headers.get("Origin")) is None:
        return
    if origin.lower() not in (f"http://{host}", f"https://{host}"):
        # A proxy may have replaced Host. Loopback is not trusted so: its other ports are other programs.
        name = _name_in(origin)
        if name not in (hosts or ()) or _is_loopback(name):
            raise Forbidden("A page of another origin may not call a service that needs no key.")


def _name_in(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""


def _is_loopback(name: str) -> bool:
    try:
        return name == "localhost" or ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False
