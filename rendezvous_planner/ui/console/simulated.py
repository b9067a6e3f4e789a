"""A simulated flight at the pace of a real one, with the console in a process beside it."""

from __future__ import annotations

import multiprocessing
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

from rendezvous_planner.autonomy.loop import Inputs
from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.values import Cycle, Observation
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.flight_record import FlightRecord
from rendezvous_planner.formats.tokens import Tokens
from rendezvous_planner.sim.flight import Listener, Scenario, fly
from rendezvous_planner.ui.console.picture import ABORT, START, Flight, Picture
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.settings.address import Address

_POLL_S = 0.1
_LAST_LOOK_S = 1.5  # for the pages to show how it ended


def picture_of(inputs: Inputs, cycle: Cycle) -> Picture:
    sensed = (inputs.uas, inputs.battery, inputs.autopilot)
    seen = Observation(inputs.time_s, *sensed, cycle.forecast, cycle.candidates, cycle.plan)
    return Picture(replace(seen, fleet=cycle.fleet), cycle.status)


class SimulatedConsole:
    """The flight leaves each picture out for the console, and never waits for it to be read."""

    def __init__(self, speedup: float) -> None:
        self.address: Address  # on which it listens
        self.process: multiprocessing.process.BaseProcess
        self._is_aborted = False
        self._speedup = speedup
        self._picture = Picture(Observation(0.0, None, None, None, None, None, None), None)
        self._started = threading.Event()
        self._began_s: float | None = None

    def fly(self, scenario: Scenario, listener: Listener | None = None) -> FlightRecord:
        own = replace(scenario)

        def on_tick(inputs: Inputs, cycle: Cycle) -> None:
            self._show(inputs, cycle)
            if listener:
                listener(inputs, cycle)
            if self._is_aborted:  # the flight reads its scenario's abort anew at each tick
                object.__setattr__(own, "abort_at_s", 0.0)

        record = fly(own, on_tick)
        # Only the simulator's truth shows a parcel that the supervisor dropped beside the car.
        if status := self._picture.status:
            judged = replace(status, outcome=record.outcome, reason=record.reason)
            self._picture = replace(self._picture, status=judged)
        return record

    def _show(self, inputs: Inputs, cycle: Cycle) -> None:
        """The world stands still at its first tick, until the operator starts it."""
        picture = picture_of(inputs, cycle)
        if self._began_s is None:
            self._picture = replace(picture, status=replace(cycle.status, phase=Phase.IDLE))
            while not self._started.wait(_POLL_S):
                if not (self.process.is_alive() or self._started.is_set()):
                    raise ChildProcessError("the console ended before the flight was started")
            self._began_s = time.monotonic()
        self._picture = picture
        time.sleep(max(self._began_s + inputs.time_s / self._speedup - time.monotonic(), 0.0))

    def answer(self, pipe: Connection) -> None:
        with suppress(EOFError, OSError):
            while True:
                asked = pipe.recv()
                pipe.send(self._picture if asked is None else self._obey(asked))

    def _obey(self, name: str) -> str:
        status = self._picture.status
        if status is None or status.phase is Phase.LANDED:
            return "the mission is over" if status else "the simulation has not begun"
        if name == START.name and self._started.is_set():
            return "it has been started already"
        self._is_aborted |= name == ABORT.name
        self._started.set()
        return ""


@contextmanager
def simulated_console(
    mission: Mission, address: Address, tokens: Tokens, speedup: float = 1.0
) -> Iterator[SimulatedConsole]:
    console, context = SimulatedConsole(speedup), multiprocessing.get_context("spawn")
    # The car is the simulator's, so the driver's link must not lead to where phones would report.
    mission = mission.changed("vehicle", source="topic")
    ours, theirs = context.Pipe()
    console.process = context.Process(
        target=_serve, args=(theirs, mission, address, tokens), daemon=True
    )
    console.process.start()
    theirs.close()
    try:
        try:
            opened = ours.recv()
        except EOFError:
            raise ChildProcessError("the console did not start") from None
        if isinstance(opened, InputError):
            raise opened
        console.address = opened
        threading.Thread(target=console.answer, args=(ours,), daemon=True).start()
        yield console
        console.process.join(_LAST_LOOK_S / speedup)
    finally:
        console.process.kill()
        console.process.join()


def _serve(pipe: Connection, mission: Mission, address: Address, tokens: Tokens) -> None:
    from rendezvous_planner.ui.console.site import open_console

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the flight's process ends this one
    turn = threading.Lock()

    def ask(order: str | None = None) -> Any:
        with turn:
            pipe.send(order)
            return pipe.recv()

    flight = Flight(mission, ask, {order: partial(ask, order.name) for order in (START, ABORT)})
    with turn:
        try:
            pipe.send(open_console(address, tokens, flight).address)
        except InputError as error:
            pipe.send(error)
            return
    if parent := multiprocessing.parent_process():
        parent.join()
