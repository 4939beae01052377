"""Talks to a heatplan service over HTTP."""

import urllib.error
import urllib.request
from http.client import HTTPException
from typing import Any
from urllib.parse import quote, urlsplit

from heatplan.errors import Fault, HeatplanError, InvalidInputError
from heatplan.formats.json_text import BrokenJsonError, dump_json, parse_json
from heatplan.formats.request import dump_request
from heatplan.formats.schedule import load_schedule
from heatplan.request import Request
from heatplan.schedule import Schedule

_TIMEOUT_SECONDS = 30
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class ServiceError(HeatplanError):
    """The service could not be reached, or refused the call."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status  # None if there was no answer

    @property
    def is_temporary(self) -> bool:
        return self.status in (None, 502, 503, 504)


class Client:
    """Jobs are returned as the documents that docs/api.md describes."""

    def __init__(self, url: str, *, use_proxy: bool = True) -> None:
        try:
            parts = urlsplit(url)
            usable = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
        except ValueError:
            usable = False
        if not usable:
            raise InvalidInputError([Fault("", f"{url!r} is not a URL such as http://127.0.0.1:8000.")])
        self.url = url.rstrip("/")
        # A proxy's loopback is not ours.
        proxies = urllib.request.ProxyHandler(None if use_proxy and parts.hostname not in _LOOPBACK else {})
        self._opener = urllib.request.build_opener(proxies)

    def submit(self, request: Request) -> dict[str, Any]:
        return self._call("POST", "/v1/jobs", dump_json(dump_request(request)).encode())

    def job(self, job_id: str) -> dict[str, Any]:
        return self._call("GET", _path(job_id))

    def cancel(self, job_id: str) -> dict[str, Any]:
        return self._call("POST", f"{_path(job_id)}/cancel")

    def schedule(self, job_id: str) -> Schedule:
        """The best schedule so far."""
        return load_schedule(self._call("GET", f"{_path(job_id)}/schedule"))

    def is_ready(self) -> bool:
        try:
            self._call("GET", "/readyz", timeout=1)
        except ServiceError:
            return False
        return True

    def _call(
        self, method: str, path: str, body: bytes | None = None, timeout: float = _TIMEOUT_SECONDS
    ) -> dict[str, Any]:
        call = urllib.request.Request(self.url + path, body, {"Content-Type": "application/json"}, method=method)
        try:
            try:
                response = self._opener.open(call, timeout=timeout)
            except urllib.error.HTTPError as refusal:
                response = refusal
            with response:
                status, text = response.status, response.read()
        except (OSError, HTTPException, UnicodeError) as error:
            raise ServiceError(f"Cannot reach {self.url}: {getattr(error, 'reason', error)}") from error
        return self._read(status, text)

    def _read(self, status: int, text: bytes) -> dict[str, Any]:
        try:
            document = parse_json(text)
        except BrokenJsonError:
            document = None
        if not isinstance(document, dict):
            raise ServiceError(f"{self.url} answered {status}, but not as a heatplan service does.", status)
        if status == 422 and document.get("errors"):
            raise InvalidInputError(Fault(fault["pointer"], fault["detail"]) for fault in document["errors"])
        if status == 413:
            raise InvalidInputError([Fault("", str(document.get("detail")))])
        if status >= 300:
            raise ServiceError(f"{self.url} answered {status}: {document.get('detail', 'no reason given')}", status)
        return document


def _path(job_id: str) -> str:
    return f"/v1/jobs/{quote(job_id, safe='')}"
