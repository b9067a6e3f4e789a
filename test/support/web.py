"""Plain HTTP to servers that the tests have started on loopback."""

import http.client
import json
import secrets
import socket
import ssl
import time
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import urlencode

from rendezvous_planner.formats.tokens import Role

OPERATOR, DRIVER = "operator-0123456789abcdef", "driver-0123456789abcdef"
TOKENS = {Role.OPERATOR: OPERATOR, Role.DRIVER: DRIVER}
VARIABLES = {role.variable: token for role, token in TOKENS.items()}
ANY_PORT = "http://127.0.0.1:0"
# Waits end as soon as their condition holds; this only bounds a test that is failing.
PATIENCE_S = 120.0


@dataclass(frozen=True)
class Answer:
    status: int
    body: bytes
    headers: dict

    @property
    def json(self):
        return json.loads(self.body)


def ask(address, path, method="GET", body=None, headers=None):
    if address.scheme == "https":
        trusting = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        trusting.check_hostname, trusting.verify_mode = False, ssl.CERT_NONE
        link = http.client.HTTPSConnection("127.0.0.1", address.port, context=trusting)
    else:
        link = http.client.HTTPConnection("127.0.0.1", address.port)
    link.timeout = PATIENCE_S
    try:
        link.request(method, path, body, headers or {})
        response = link.getresponse()
        return Answer(response.status, response.read(), dict(response.headers))
    finally:
        link.close()


def report(address, token=DRIVER, headers=None, **keys):
    """As Traccar Client 7 sends it."""
    query = urlencode({"id": "van", "timestamp": int(time.time()), **keys})
    return ask(address, f"/{token}?{query}", "POST", headers=headers)


def free_port():
    """Below those that Linux gives to clients, or one could take it before the server listens."""
    while True:
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", 20_000 + secrets.randbelow(12_000)))
            return probe.getsockname()[1]


def eventually(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "it never came to that"
        time.sleep(0.02)
    return result


def flood(address, rounds=60):
    """Each kind of bad request to a console, and more good ones than it allows."""
    for _ in range(rounds):
        ask(address, "/guess/operator/abort", "POST")
        ask(address, f"/{DRIVER}/operator/abort", "POST")
        ask(address, f"/{OPERATOR}/operator/abort")
        ask(address, f"/{OPERATOR}/operator/abort", "POST", headers={"Origin": "http://other.test"})
        for path in (f"{DRIVER}/driver", f"{DRIVER}/driver/state", f"{OPERATOR}/operator/state"):
            ask(address, f"/{path}")
