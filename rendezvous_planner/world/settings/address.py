"""Where to listen or connect: a scheme, a host and a port, and never a secret."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from ipaddress import ip_address
from urllib.parse import urlsplit

WEB_SCHEMES = ("http", "https")
CONSOLE_URL = "http://127.0.0.1:8642"

_LOOPBACK = "127.0.0.1"
_USUAL_PORTS = {"https": 443, "gpsd": 2947}


@dataclass(frozen=True)
class Address:
    scheme: str
    host: str
    port: int

    @classmethod
    def parse(cls, url: str, schemes: Sequence[str] = WEB_SCHEMES) -> Address:
        """No host means loopback. The ValueError never quotes `url`, which may hold a token."""
        expected = "should be " + " or ".join(f"{scheme}://HOST:PORT" for scheme in schemes)
        try:
            parts = urlsplit(url.strip())
            port = parts.port
        except ValueError:
            raise ValueError(expected) from None
        if parts.scheme not in schemes:
            raise ValueError(expected)
        if parts.path.strip("/") or parts.query or parts.fragment or "@" in parts.netloc:
            raise ValueError(f"{expected} and no more: the token is given apart, to stay secret")
        port = _USUAL_PORTS.get(parts.scheme) if port is None else port
        if port is None:
            raise ValueError(f"{expected}, but has no port")
        return cls(parts.scheme, parts.hostname or _LOOPBACK, port)

    @property
    def is_loopback(self) -> bool:
        try:
            return ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    @property
    def is_everywhere(self) -> bool:
        """Listening on it takes every interface, so it is no address to give to a browser."""
        return self.host in ("0.0.0.0", "::")

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.scheme}://{host}:{self.port}"
