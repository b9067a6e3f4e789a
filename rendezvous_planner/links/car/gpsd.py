"""Follows a gpsd, and connects again whenever it is lost."""

from __future__ import annotations

import json
import math
import socket
import threading
import time
from collections.abc import Iterator
from typing import Any

from rendezvous_planner.links.car.fields import number, report_of, utc_seconds
from rendezvous_planner.links.car.reception import Reception
from rendezvous_planner.links.car.report import RADIUS_68, RADIUS_95, Form, Report, UnusableError
from rendezvous_planner.world.settings.address import Address

_WATCH = b'?WATCH={"enable":true,"json":true}\n'
_LONGEST_LINE = 64 * 1024
_POLL_S, _RETRY_S, _CONNECT_S = 0.2, 1.0, 2.0
_SILENT_S = 5.0  # a radio link that dies closes no connection
_FIX_2D, _DEAD_RECKONING = 2, 5
_AXIS_95 = 1.96
_ERRORS_LAST_S = 2.5


class GpsdReader:
    """Turns gpsd's lines into reports."""

    def __init__(self) -> None:
        self._errors: dict[str, Any] = {}

    def read(self, line: bytes, received_s: float) -> Report | None:
        """None for a line that is not about a position. Raises UnusableError."""
        try:
            message = json.loads(line)
            kind = message["class"]
        except (ValueError, TypeError, KeyError, RecursionError):
            raise UnusableError("unreadable") from None
        if kind == "GST":
            self._errors = {**message, "time": utc_seconds(message.get("time"))}
        if kind != "TPV":
            return None
        if not number(message.get("mode")) >= _FIX_2D or message.get("status") == _DEAD_RECKONING:
            raise UnusableError("no fix")
        speed, course = message.get("speed"), message.get("track")
        east_mps, north_mps = number(message.get("velE")), number(message.get("velN"))
        if None in (speed, course) and math.isfinite(east_mps + north_mps):
            speed = math.hypot(east_mps, north_mps)
            course = math.degrees(math.atan2(east_mps, north_mps)) % 360
        return report_of(
            Form.GPSD,
            received_s,
            sender=message.get("device"),
            stamp=message.get("time"),
            lat=message.get("lat"),
            lon=message.get("lon"),
            speed=speed,
            course=course,
            accuracy=RADIUS_68 * self._std_m(message),
        )

    def _std_m(self, fix: dict[str, Any]) -> float:
        """The receiver's own figure if it gives one. gpsd's are guesses, taken to be at 95%."""
        apart_s = abs(utc_seconds(fix.get("time")) - number(self._errors.get("time")))
        own = self._errors if apart_s <= _ERRORS_LAST_S else {}
        figures_m = (
            _root_mean_square(own.get("lat"), own.get("lon")),
            _root_mean_square(fix.get("epx"), fix.get("epy")) / _AXIS_95,
            number(fix.get("eph")) / RADIUS_95,
        )
        return next((each for each in figures_m if each > 0), math.nan)


def _root_mean_square(one: object, other: object) -> float:
    return math.hypot(number(one), number(other)) / math.sqrt(2)


class GpsdClient:
    """Runs on a thread of its own until `close`."""

    def __init__(self, address: Address, reception: Reception) -> None:
        self.problem = ""
        self._address, self._reception = address, reception
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _run(self) -> None:
        while not self._closing.is_set():
            try:
                self._follow()
            except OSError as error:
                self.problem = f"no word from {self._address}: {error.strerror or error}"
                self._closing.wait(_RETRY_S)

    def _follow(self) -> None:
        reader, place = GpsdReader(), (self._address.host, self._address.port)
        with socket.create_connection(place, _CONNECT_S) as connection:
            connection.settimeout(_POLL_S)
            connection.sendall(_WATCH)
            for line in self._lines(connection):
                try:
                    if report := reader.read(line, time.time()):
                        self.problem = ""
                        self._reception.take(report)
                except UnusableError as error:
                    self.problem = ""
                    self._reception.count(error)

    def _lines(self, connection: socket.socket) -> Iterator[bytes]:
        rest, heard_s = b"", time.monotonic()
        while not self._closing.is_set():
            try:
                block = connection.recv(_LONGEST_LINE)
            except TimeoutError:
                if time.monotonic() - heard_s > _SILENT_S:
                    raise TimeoutError("it is silent; has it a receiver?") from None
                continue
            if not block:
                raise ConnectionError("it closed the connection")
            *lines, rest = (rest + block).split(b"\n")
            if len(rest) > _LONGEST_LINE:
                raise ConnectionError("what answers there is not gpsd")
            heard_s = time.monotonic()
            yield from lines
