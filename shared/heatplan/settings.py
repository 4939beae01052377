"""The service's settings, read from HEATPLAN_* environment variables. Limits on a request are in `limits`."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self
from urllib.parse import urlsplit

from heatplan.errors import Fault, InvalidInputError


class SettingError(InvalidInputError):
    """A setting is missing or has a value that cannot be used."""

    def __init__(self, message: str) -> None:
        super().__init__([Fault("", message)])


@dataclass(frozen=True, kw_only=True)
class Settings:
    redis_url: str = field(repr=False)  # may hold a password
    lease_seconds: float = 30
    retention_days: float = 30

    @classmethod
    def from_env(cls, environ: Mapping[str, str] = os.environ) -> Self:
        return cls(
            redis_url=_redis_url(environ.get("HEATPLAN_REDIS_URL", "").strip()),
            lease_seconds=_number(environ, "HEATPLAN_LEASE_SECONDS", cls.lease_seconds, 1, 86_400),
            retention_days=_number(environ, "HEATPLAN_RETENTION_DAYS", cls.retention_days, 0.00001, 36_500),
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
    return url


def _number(environ: Mapping[str, str], name: str, default: float, least: float, most: float) -> float:
    text = environ.get(name, "").strip()
    try:
        number = float(text or default)
    except ValueError:
        number = math.nan
    if not least <= number <= most:
        raise SettingError(f"{name} must be a number from {least:g} to {most:g}, not {text!r}.")
    return number
