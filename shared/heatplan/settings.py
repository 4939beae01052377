"""The service's settings, read from HEATPLAN_* environment variables. Limits on a request are in `limits`."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self
from urllib.parse import parse_qsl, urlsplit

from heatplan.errors import Fault, InvalidInputError

_TLS_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")


class SettingError(InvalidInputError):
    """A setting is missing or has a value that cannot be used."""

    def __init__(self, message: str) -> None:
        super().__init__([Fault("", message)])


@dataclass(frozen=True, kw_only=True)
class Settings:
    redis_url: str = field(repr=False)  # may hold a password
    lease_seconds: float = 30
    retention_days: float = 30
    solver_memory_mb: float | None = None  # None: a share of the machine's
    allowed_hosts: frozenset[str] = frozenset()

    @classmethod
    def from_env(cls, environ: Mapping[str, str] = os.environ) -> Self:
        return cls(
            redis_url=_redis_url(environ.get("HEATPLAN_REDIS_URL", "").strip()),
            lease_seconds=_number(environ, "HEATPLAN_LEASE_SECONDS", cls.lease_seconds, 1, 86_400),
            retention_days=_number(environ, "HEATPLAN_RETENTION_DAYS", cls.retention_days, 0.00001, 36_500),
            solver_memory_mb=_number(environ, "HEATPLAN_SOLVER_MEMORY_MB", 0, 100, 10**8) or None,
            allowed_hosts=_host_names(environ.get("HEATPLAN_ALLOWED_HOSTS", "")),
        )


def _redis_url(url: str) -> str:
    example = "such as redis://:password@localhost:6379/0"
    if not url:
        # There is no default, because a server that happens to listen on 6379 may be somebody else's.
        raise SettingError(f"Set HEATPLAN_REDIS_URL, {example}. `heatplan serve` brings its own Redis.")
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("redis", "rediss") and bool(parts.hostname) and parts.port != 0
        int(parts.path.strip("/") or 0)
    except ValueError:
        usable = False
    if not usable:
        raise SettingError(f"HEATPLAN_REDIS_URL must be a redis:// or rediss:// URL, {example}.")
    for name, value in parse_qsl(parts.query, keep_blank_values=True):
        if parts.scheme != "rediss" or name not in _TLS_FILES:
            raise SettingError(f"HEATPLAN_REDIS_URL takes no parameters but {', '.join(_TLS_FILES)}, with rediss://.")
        if not Path(value).is_file():
            raise SettingError(f"The {name} of HEATPLAN_REDIS_URL is not a file: {value!r}.")
    return url


def _host_names(text: str) -> frozenset[str]:
    names = text.lower().replace(",", " ").split()
    for name in names:
        if not re.fullmatch(r"[a-z0-9._-]+|\[[0-9a-f:]+\]", name):
            raise SettingError(f"HEATPLAN_ALLOWED_HOSTS lists host names with no scheme or port, not {name!r}.")
    return frozenset(name.strip("[]") for name in names)


def _number(environ: Mapping[str, str], name: str, default: float, least: float, most: float) -> float:
    if not (text := environ.get(name, "").strip()):
        return default
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not least <= number <= most:
        raise SettingError(f"{name} must be a number from {least:g} to {most:g}, not {text!r}.")
    return number
