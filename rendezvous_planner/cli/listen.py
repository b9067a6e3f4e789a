"""`rendezvous-planner listen`."""

from __future__ import annotations

import math
import signal
import sys
import time
from collections.abc import Sized
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, get_args

import typer

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.tokens import Role
from rendezvous_planner.world.settings.address import Address
from rendezvous_planner.world.settings.vehicle import SOURCE_SCHEMES, SpeedUnit, VehicleSettings

if TYPE_CHECKING:
    from rendezvous_planner.links.car.link import CarLink

_POLL_S = 0.1
_SHOWN_EVERY_S = 2.0

UrlArgument = Annotated[
    str,
    typer.Argument(
        metavar="URL", help="http://HOST:PORT or https://HOST:PORT for a phone; gpsd://HOST:PORT."
    ),
]
TokenOption = Annotated[
    str,
    typer.Option(
        "--token",
        metavar="TOKEN",
        envvar=Role.DRIVER.variable,
        show_default=False,
        help=f"The path of the phone's URL. By default, {Role.DRIVER.variable}.",
    ),
]
FileOption = Annotated[
    Path | None, typer.Option("--out", metavar="FILE", help="A new file for the reports, as CSV.")
]
UnitOption = Annotated[
    str,
    typer.Option(
        "--speed-unit", metavar="|".join(get_args(SpeedUnit)), help="Of a speed sent in a URL."
    ),
]


def run(
    url: UrlArgument, token: TokenOption = "", out: FileOption = None, unit: UnitOption = "knots"
) -> None:
    """Hear a phone or gpsd, and say whether it will do. Until Ctrl-C, it writes what was sent."""
    from rendezvous_planner.links.car.link import CarLink
    from rendezvous_planner.links.car.reception import Reception
    from rendezvous_planner.links.car.report import Report
    from rendezvous_planner.links.car.reports_file import ReportsFile
    from rendezvous_planner.ui.console.site import driver_routes

    settings = _settings(url.rstrip("/").removesuffix(f"/{token}"), unit)
    assert settings.address
    endings: list[int | OSError] = []  # a signal, or a full disk
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: endings.append(received))
    file = ReportsFile(out) if out else None

    def keep(report: Report, _is_live: bool) -> None:
        try:
            if file:
                file.add(report)
        except OSError as error:
            endings.append(error)

    reception = Reception(settings, keep)
    pages = driver_routes(None, reception.advice)
    with ExitStack() as stack:
        if file:
            stack.enter_context(closing(file))
        try:
            link = CarLink(
                settings.address, {Role.DRIVER: token} if token else {}, reception, pages
            )
        except InputError:
            if out:
                out.unlink()  # it holds only the header, and would stand in the next try's way
            raise
        with closing(link):
            _greet(link, settings)
            _show_until(endings, link)
    print(_summary(link) + (f"\nWrote {file.rows} reports to {out}" if file else ""))
    if isinstance(endings[0], OSError):
        raise endings[0]


def _settings(url: str, unit: str) -> VehicleSettings:
    try:
        Address.parse(url, SOURCE_SCHEMES)
    except ValueError as error:
        raise InputError("URL", str(error)) from None
    if unit not in get_args(SpeedUnit):
        raise InputError("--speed-unit", f"should be one of {', '.join(get_args(SpeedUnit))}")
    return VehicleSettings.model_validate({"source": url, "speed_unit": unit})


def _greet(link: CarLink, settings: VehicleSettings) -> None:
    if link.server is None:
        _say(f"Listening to {settings.address}")
        return
    address = link.server.address
    _say(f"Listening on {address}/TOKEN for an app, and {address}/TOKEN/driver for a browser")
    if link.server.fingerprint:
        _say(f"The certificate's SHA-256 is {link.server.fingerprint}")


def _show_until(endings: Sized, link: CarLink) -> None:
    """A line whenever there is news, and each piece of advice as it begins to apply."""
    shown_s, shown, advised = time.monotonic(), "", set[str]()
    while not endings:
        time.sleep(_POLL_S)
        if time.monotonic() - shown_s < _SHOWN_EVERY_S:
            continue
        shown_s, line, problems = time.monotonic(), _figures(link), link.health().problems
        if line != shown:
            _say(line)
        for problem in problems:
            if problem not in advised:
                _say(f"warning: {problem}")
        shown, advised = line, set(problems)


def _summary(link: CarLink) -> str:
    problems = link.health().problems
    return "\n".join((_figures(link), *(f"warning: {each}" for each in problems)))


def _figures(link: CarLink) -> str:
    health = link.health()
    parts = [f"{health.live} live fixes"]
    if health.sender:
        parts += [
            f"from {health.sender}",
            f"rate {_figure(health.rate_hz, 2)} Hz",
            f"age {_figure(health.age_s, 1)} s",
            f"accuracy {_figure(health.accuracy_m, 1)} m",
        ]
    for kind, counts in (("not live", health.not_flown), ("refused", link.refused)):
        if counts:
            parts.append(f"{kind}: " + ", ".join(f"{n} {why}" for why, n in counts.items()))
    return "; ".join(parts)


def _figure(value: float, decimals: int) -> str:
    return "?" if math.isnan(value) else f"{value:.{decimals}f}"


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
