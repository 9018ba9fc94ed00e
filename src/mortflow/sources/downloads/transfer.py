"""Talk to a publisher's site: time-outs, retries and progress."""

import os
import time
from collections.abc import Mapping
from dataclasses import dataclass
from http import HTTPStatus
from importlib.metadata import version
from urllib.parse import urlsplit

import requests

from mortflow.errors import MortflowError
from mortflow.progress import progress
from mortflow.sources.files import LARGEST_WHOLE, MEGABYTE

MIRROR = "MORTFLOW_MIRROR"
"""An environment variable with an address to use in place of every publisher's."""
TIMEOUT = (15.0, 60.0)
"""Seconds to connect, and seconds of silence."""
LONGEST_TRANSFER = 900.0
PAUSES = (2.0, 8.0, 30.0)
"""Seconds before each new attempt."""

_PASSING = {408, 429, 500, 502, 503, 504}
_OWN_MACHINE = {"localhost", "127.0.0.1", "::1"}
_BY_HAND = "Try again later, or download the file in a browser and put it under `path`."


@dataclass(frozen=True)
class Reply:
    content: bytes
    modified: str | None
    """The server's Last-Modified."""


class _Passing(Exception):
    """A failure that another attempt may not meet."""


class Site:
    """A session with one site, which keeps its cookies."""

    def __init__(self, origin: str) -> None:
        self.origin = os.environ.get(MIRROR, "").rstrip("/") or origin
        address = urlsplit(self.origin)
        if address.username or not (address.scheme == "https" or address.hostname in _OWN_MACHINE):
            cause = "the address must start with https:// and hold no user name."
            raise MortflowError(cause, place=MIRROR, remedy="Correct it, or unset it.")
        self._session = requests.Session()
        self._session.headers["User-Agent"] = f"mortflow/{version('mortflow')}"

    def close(self) -> None:
        self._session.close()

    def get(self, path: str) -> Reply:
        for pause in (*PAUSES, None):
            try:
                return self._request("GET", path, None)
            except _Passing as failure:
                cause = f"{failure}, in each of {len(PAUSES) + 1} attempts."
                if pause is not None:
                    time.sleep(pause)
        raise MortflowError(cause, place=self.origin + path, remedy=_BY_HAND)

    def post(self, path: str, form: Mapping[str, str]) -> Reply:
        """Sent once and never redirected, since the form may hold a password."""
        try:
            return self._request("POST", path, form)
        except _Passing as failure:
            raise MortflowError(f"{failure}.", place=self.origin + path, remedy=_BY_HAND) from None

    def _request(self, method: str, path: str, form: Mapping[str, str] | None) -> Reply:
        address = self.origin + path
        try:
            with self._session.request(
                method, address, data=form, timeout=TIMEOUT, stream=True, allow_redirects=not form
            ) as response:
                status = response.status_code
                answer = f"the server answered {status} {_phrase(status)}".strip()
                if status in _PASSING:
                    raise _Passing(answer)
                if status >= HTTPStatus.BAD_REQUEST:
                    remedy = "Check the names in the config, or download the file in a browser."
                    raise MortflowError(f"{answer}.", place=address, remedy=remedy)
                return Reply(_body(response, address), response.headers.get("Last-Modified"))
        except requests.exceptions.SSLError:
            remedy = "Behind a proxy, set REQUESTS_CA_BUNDLE to your organisation's certificates."
            cause = "no secure connection could be made."
            raise MortflowError(cause, place=address, remedy=remedy) from None
        except requests.Timeout:
            raise _Passing("the server did not answer in time") from None
        except requests.RequestException:
            raise _Passing("the connection failed or was cut") from None


def _body(response: requests.Response, address: str) -> bytes:
    declared = response.headers.get("Content-Length", "")
    content = bytearray()
    deadline = time.monotonic() + LONGEST_TRANSFER
    with progress(int(declared) if declared.isdecimal() else 0, "B") as advance:
        for piece in response.iter_content(2**16):
            content += piece
            advance(len(piece))
            if len(content) > LARGEST_WHOLE:
                cause = f"the reply exceeds {LARGEST_WHOLE // MEGABYTE:,} MB, the limit for a file."
                raise MortflowError(cause, place=address)
            if time.monotonic() > deadline:
                raise _Passing("the transfer was too slow")
    return bytes(content)


def _phrase(status: int) -> str:
    return next((known.phrase for known in HTTPStatus if known == status), "")
