"""Where a daemon is, and how to be let in."""

import ipaddress
import os
import re
import ssl
from dataclasses import dataclass, field
from typing import Any

import httpx

from .aliases import File
from .errors import Fault, InvalidInput

DEFAULT_URL = "http://127.0.0.1:8080"
_ANSWER_SECONDS = 2

private_tokens: dict[str, str] = {}  # of the daemons that this process started, by their URLs


@dataclass(frozen=True)
class Address:
    url: str
    token: str | None = field(repr=False)
    ca_file: File | None

    @staticmethod
    def resolve(url: str | None, token: str | None, ca_file: File | None) -> "Address":
        """Takes from the environment what is None."""
        url = (url or os.environ.get("MABRRT_URL") or DEFAULT_URL).strip()
        token = (os.environ.get("MABRRT_TOKEN", "") if token is None else token).strip()
        if not re.fullmatch(r"[!-~]*", token):
            detail = "must be ASCII with no spaces; leave out the name before it in the token file"
            raise InvalidInput([Fault("token", detail)])
        ca_file = ca_file or os.environ.get("MABRRT_CA_FILE") or None
        return Address(_complete(url), token or None, ca_file)

    def has_daemon(self) -> bool:
        """Whether one answers there, and not some other program."""
        try:
            with httpx.Client(**self.httpx_options()) as http:
                health = http.get("/healthz", timeout=_ANSWER_SECONDS).json()
        except (httpx.RequestError, ValueError):
            return False
        return isinstance(health, dict) and health.keys() >= {"version", "threads", "simd"}

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickled result does not carry the token along."""
        return _unpickle, (self.url, self.ca_file)

    def httpx_options(self) -> dict[str, Any]:
        url = httpx.URL(self.url)
        return {
            "base_url": url,
            "headers": {"Authorization": f"Bearer {self.token}"} if self.token else {},
            "verify": self._certificates(url),
            "trust_env": not _is_loopback(url.host),  # HTTP_PROXY is not meant for this machine
            "limits": httpx.Limits(max_connections=None, max_keepalive_connections=8),
        }

    def _certificates(self, url: httpx.URL) -> ssl.SSLContext:
        if url.scheme == "http":  # Loading the system's takes longer than many a plan.
            return ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        try:
            return ssl.create_default_context(cafile=self.ca_file)
        except OSError as error:
            raise InvalidInput([Fault("ca_file", f"{self.ca_file}: {error.strerror}")]) from None


def _unpickle(url: str, ca_file: File | None) -> Address:
    return Address.resolve(url, private_tokens.get(url), ca_file)


def _complete(url: str) -> str:
    whole = url if "://" in url else f"http://{url}"
    try:
        parts = httpx.URL(whole)
        is_sound = (
            parts.scheme in ("http", "https")
            and re.search(r"\D", parts.host)  # A port alone would be taken for an IP address.
            and (parts.port or 0) < 2**16
            and not (parts.query or parts.fragment)
        )
    except (httpx.InvalidURL, UnicodeError):
        is_sound = False
    if not is_sound:
        raise InvalidInput([Fault("url", f'must be like {DEFAULT_URL}, not "{url}"')])
    return whole.rstrip("/")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
