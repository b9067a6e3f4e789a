"""Who gets in, and what a request may cost."""

import logging
import socket
import stat
import threading
from contextlib import ExitStack, closing

import pytest
from support.web import ANY_PORT, DRIVER, OPERATOR, TOKENS, ask, eventually

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.tokens import Role, check_tokens
from rendezvous_planner.links.web import certificate
from rendezvous_planner.links.web.routes import Reply, Route
from rendezvous_planner.links.web.server import MOST_CONNECTIONS, WebServer
from rendezvous_planner.world.settings.address import Address

ORDER = f"/{OPERATOR}/order"


@pytest.fixture
def obeyed():
    return []


@pytest.fixture
def serve(obeyed, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    monkeypatch.delenv(certificate.VARIABLE, raising=False)

    def fail(_):
        raise RuntimeError(f"at /{DRIVER}/broken")

    routes = [
        Route("order", Role.OPERATOR, lambda asked: obeyed.append(asked) or Reply(), ("POST",)),
        Route("page", Role.DRIVER, lambda _: Reply(b"page"), most_per_s=1, is_page=True),
        Route("broken", Role.DRIVER, fail),
    ]
    with ExitStack() as stack:

        def start(url=ANY_PORT, tokens=TOKENS):
            server = stack.enter_context(closing(WebServer(Address.parse(url), tokens)))
            server.start(routes)
            return server

        yield start


@pytest.mark.parametrize(
    ("path", "method", "headers", "status", "reason"),
    [
        ("/", "POST", {}, 401, "no valid token"),
        ("/order", "POST", {}, 401, "no valid token"),
        (f"/{OPERATOR[:-1]}/order", "POST", {}, 401, "no valid token"),
        ("/%C3%A9%FF/order", "POST", {}, 401, "no valid token"),
        (f"/{DRIVER}/order", "POST", {}, 403, "wrong role"),
        (ORDER, "GET", {}, 405, "wrong method"),
        (ORDER, "OPTIONS", {}, 405, "wrong method"),
        (f"{ORDER}s", "POST", {}, 404, "no such page"),
        (ORDER, "POST", {"Origin": "http://other.test"}, 403, "from another site"),
        (ORDER, "POST", {"Origin": "http://127.0.0.1:1"}, 403, "from another site"),
        (ORDER, "POST", {"Origin": "null"}, 403, "from another site"),
        (ORDER, "POST", {"Referer": "http://[other"}, 403, "from another site"),
        (ORDER, "POST", {"Sec-Fetch-Site": "same-site"}, 403, "from another site"),
    ],
)
def test_a_request_is_refused_and_counted(serve, obeyed, path, method, headers, status, reason):
    server = serve()
    assert ask(server.address, path, method, headers=headers).status == status
    assert (server.refused, obeyed) == ({reason: 1}, [])
    own = {"Origin": str(server.address)}
    assert ask(server.address, ORDER, "POST", b"now", own).status == 200
    assert [each.body for each in obeyed] == [b"now"]


@pytest.mark.parametrize("says_its_size", [True, False])
def test_ten_megabytes_are_refused(serve, obeyed, says_its_size):
    server, blocks = serve(), [b"x" * 100_000] * 100
    body = b"".join(blocks) if says_its_size else iter(blocks)
    assert ask(server.address, ORDER, "POST", body).status == 413
    assert (server.refused, obeyed) == ({"too large": 1}, [])


def test_a_link_on_another_site_leads_to_a_page_that_tells_no_one_its_address(serve):
    answer = ask(serve().address, f"/{DRIVER}/page", headers={"Sec-Fetch-Site": "cross-site"})
    assert answer.body == b"page"
    assert answer.headers["Referrer-Policy"] == "same-origin"
    assert answer.headers["Cache-Control"] == "no-store"


def test_a_flood_on_one_route_is_limited_and_spares_the_others(serve):
    server = serve()
    statuses = [ask(server.address, f"/{DRIVER}/page").status for _ in range(100)]
    assert statuses[0] == 200
    assert server.refused == {"too many": statuses.count(429)}
    assert ask(server.address, ORDER, "POST").status == 200


def test_answers_that_wait_hold_up_no_other_route():
    waiting, done = [], threading.Event()

    def wait(_):
        waiting.append(True)
        done.wait()
        return Reply()

    answers = {"slow": wait, "abort": lambda _: Reply(b"done")}
    with closing(WebServer(Address.parse(ANY_PORT), TOKENS)) as server, ExitStack() as stack:
        stack.callback(done.set)
        server.start([Route(n, Role.OPERATOR, a, may_wait=True) for n, a in answers.items()])
        for _ in range(40):
            link = stack.enter_context(socket.create_connection(("127.0.0.1", server.address.port)))
            link.sendall(f"GET /{OPERATOR}/slow HTTP/1.1\r\nHost: a\r\n\r\n".encode())
        eventually(lambda: waiting)
        assert ask(server.address, f"/{OPERATOR}/abort").body == b"done"


def test_idle_connections_make_room(serve):
    server = serve()
    with ExitStack() as stack:
        place = ("127.0.0.1", server.address.port)
        idle = [stack.enter_context(socket.create_connection(place, 60))]
        for _ in range(MOST_CONNECTIONS + 20):
            idle.append(stack.enter_context(socket.create_connection(place, 60)))
            if len(idle) % 50 == 0:  # lets the server catch up
                ask(server.address, "/")
        assert ask(server.address, ORDER, "POST").status == 200
        idle[0].settimeout(10)  # well short of the time after which any idle one is closed
        assert idle[0].recv(1) == b""


def test_no_token_reaches_the_log(serve, caplog, capfd):
    caplog.set_level(logging.DEBUG)
    server = serve()
    with socket.create_connection(("127.0.0.1", server.address.port)) as link:
        link.sendall(f"GET /{DRIVER}/page?name=two words HTTP/1.1\r\n\r\n".encode())
        eventually(lambda: server.refused == {"malformed": 1})
    assert ask(server.address, f"/{DRIVER}/broken").status == 500
    assert "at /TOKEN/broken" in caplog.text
    assert DRIVER not in caplog.text + "".join(capfd.readouterr())


@pytest.mark.parametrize(
    ("tokens", "words"),
    [
        ({Role.DRIVER: DRIVER}, "RENDEZVOUS_OPERATOR_TOKEN"),
        ({**TOKENS, Role.DRIVER: ""}, "RENDEZVOUS_DRIVER_TOKEN"),
        ({**TOKENS, Role.DRIVER: OPERATOR}, "must differ"),
        ({**TOKENS, Role.DRIVER: "with/slash"}, "only letters"),
    ],
)
def test_it_does_not_listen_without_fit_tokens(serve, tokens, words):
    with pytest.raises(InputError, match=words):
        serve(tokens=tokens)


def test_a_short_token_will_do_only_on_loopback_which_is_the_default():
    short = {Role.DRIVER: "short"}
    check_tokens(short, short, Address.parse("http://:5055"))
    with pytest.raises(InputError, match="at least 16"):
        check_tokens(short, short, Address.parse("http://0.0.0.0:5055"))


def test_a_port_in_use_is_named(serve):
    url = str(serve().address)
    with pytest.raises(InputError, match=f"{url}: cannot listen there"):
        serve(url)


def test_its_own_certificate_is_private_and_kept(serve, tmp_path):
    first, second = serve("https://127.0.0.1:0"), serve("https://127.0.0.1:0")
    assert ask(second.address, f"/{DRIVER}/page").body == b"page"
    assert len(first.fingerprint) == 95
    assert first.fingerprint == second.fingerprint
    (kept,) = (tmp_path / "rendezvous_planner").iterdir()
    assert stat.S_IMODE(kept.stat().st_mode) == 0o600


def test_the_users_certificate_is_used_or_refused_by_name(serve, tmp_path, monkeypatch):
    fingerprint, path = serve("https://127.0.0.1:0").fingerprint, tmp_path / "mine.pem"
    (tmp_path / "rendezvous_planner" / "certificate.pem").rename(path)
    monkeypatch.setenv(certificate.VARIABLE, str(path))
    assert serve("https://127.0.0.1:0").fingerprint == fingerprint
    path.write_text("not a key")
    with pytest.raises(InputError, match=r"mine\.pem: should be a PEM file"):
        serve("https://127.0.0.1:0")
