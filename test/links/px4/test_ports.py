import os
import select
import socket
from contextlib import closing

import pytest
from support.autopilot import Autopilot, Mode
from support.autopilot_mavlink import MavlinkAutopilot

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.links.px4.link import Link, Request, Setpoint
from rendezvous_planner.links.px4.ports import open_port


@pytest.fixture
def px4():
    return MavlinkAutopilot(Autopilot((0, 0)), load_mission("sitl").frame)


@pytest.fixture
def peer():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as peer:
        peer.bind(("127.0.0.1", 0))
        peer.settimeout(30)
        yield peer


def first_second(px4):
    return b"".join(px4.step() for _ in range(50))


def await_heartbeat(link):
    for _ in range(3000):
        if any(packet.get_type() == "HEARTBEAT" for packet in link.receive(0.0)):
            return
        select.select([], [], [], 0.01)
    pytest.fail("no heartbeat came through")


def test_it_calls_an_autopilot_that_listens(px4, peer):
    with closing(open_port(f"udpout:127.0.0.1:{peer.getsockname()[1]}")) as port:
        link = Link(port)
        link.send_heartbeat()
        peer.sendto(first_second(px4), peer.recvfrom(999)[1])
        await_heartbeat(link)
        link.send_command(*Request.RETURN.value)
        px4.step(peer.recv(999))
    assert px4.autopilot.mode is Mode.RETURN


def test_it_finds_messages_amid_noise_on_a_serial_line(px4):
    far_end, near_end = os.openpty()
    with closing(open_port(f"{os.ttyname(near_end)},921600")) as port:
        link = Link(port)
        os.write(far_end, b"boot\xfd\x09\x00\x00 noise \xfe\x03" + first_second(px4))
        await_heartbeat(link)
        link.send_command(*Request.LAND.value)
        px4.step(os.read(far_end, 999))
        assert px4.autopilot.mode is Mode.LAND
        for _ in range(5000):  # far more than the line's buffer holds, and nobody reads
            link.send_setpoint(Setpoint(1, 2, 3))
        os.close(far_end)  # unplugged
        os.close(near_end)
        assert link.receive(0.0) == link.receive(0.0) == []
        link.send_heartbeat()


@pytest.mark.parametrize(
    "address", ["", "14540", "udp://:14540", "udpin:127.0.0.1", "udpin:127.0.0.1:99999", "/dev/x"]
)
def test_a_malformed_address_is_refused_with_the_right_forms(address):
    with pytest.raises(InputError, match="udpin:HOST:PORT, udpout:HOST:PORT or DEVICE,BAUD"):
        open_port(address)


def test_a_port_in_use_and_a_missing_device_are_named(peer, tmp_path):
    with pytest.raises(InputError, match="in use"):
        open_port(f"udpin:127.0.0.1:{peer.getsockname()[1]}")
    with pytest.raises(InputError, match="No such file"):
        open_port(f"{tmp_path}/ttyUSB0,57600")
