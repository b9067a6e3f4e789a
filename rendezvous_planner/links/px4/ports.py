"""Bytes to and from the autopilot, over UDP or a serial line. Nothing here ever blocks."""

from __future__ import annotations

import os
import re
import socket
from contextlib import suppress
from typing import Protocol

import serial

from rendezvous_planner.errors import InputError

_UDP = re.compile(r"(udpin|udpout):([^:\s]+):(\d{1,5})")
_SERIAL = re.compile(r"(/[^,]+),(\d{3,8})")
_FORMS = "udpin:HOST:PORT, udpout:HOST:PORT or DEVICE,BAUD (such as /dev/ttyAMA0,921600)"
_READ_BYTES = 65_536


class Port(Protocol):
    def read(self) -> bytes:
        """The oldest datagram or bytes that are waiting; empty when there are none."""

    def write(self, data: bytes) -> None:
        """Sends if it can. What is lost shows as a silent autopilot."""

    def keep_peer(self) -> None:
        """The last read came from the autopilot: write there from now on."""

    def close(self) -> None: ...


def open_port(address: str) -> Port:
    """Raises InputError if the address is malformed, or cannot be opened."""
    udp, line = _UDP.fullmatch(address), _SERIAL.fullmatch(address)
    try:
        if udp and 0 < int(udp[3]) < 2**16:
            return _UdpPort((socket.gethostbyname(udp[2]), int(udp[3])), listen=udp[1] == "udpin")
        if line:
            return _SerialPort(line[1], int(line[2]))
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(address, f"cannot open the link to the autopilot: {cause}") from None
    raise InputError(address, f"the autopilot's address should be {_FORMS}")


class _UdpPort:
    def __init__(self, address: tuple[str, int], *, listen: bool) -> None:
        # Without SO_REUSEADDR, so that a second bridge is refused instead of splitting the stream.
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._peer = self._last_sender = None if listen else address
        if listen:
            try:
                self._socket.bind(address)
            except OSError:
                self._socket.close()
                raise

    def read(self) -> bytes:
        try:
            data, self._last_sender = self._socket.recvfrom(_READ_BYTES)
        except OSError:
            return b""
        return data

    def write(self, data: bytes) -> None:
        if self._peer:
            with suppress(OSError):
                self._socket.sendto(data, self._peer)

    def keep_peer(self) -> None:
        self._peer = self._last_sender

    def close(self) -> None:
        self._socket.close()


class _SerialPort:
    """It opens the device again after an error: a USB autopilot vanishes while it reboots."""

    def __init__(self, device: str, baud: int) -> None:
        self._line = serial.Serial(device, baud, timeout=0, write_timeout=0, exclusive=True)

    def read(self) -> bytes:
        try:
            if not self._line.is_open:
                self._line.open()
            return bytes(self._line.read(_READ_BYTES))
        except OSError:
            self._line.close()
            return b""

    def write(self, data: bytes) -> None:
        # pyserial's own write spins while the line's buffer is full.
        with suppress(OSError):
            os.write(self._line.fileno(), data)

    def keep_peer(self) -> None:
        """A line has only one other end."""

    def close(self) -> None:
        self._line.close()
