"""A simulated flight with the console's real process beside it."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from support.missions import columns, fly_small, small, small_traffic
from support.web import ANY_PORT, OPERATOR, TOKENS, ask, eventually, flood

from rendezvous_planner.autonomy.states import Outcome, Reason
from rendezvous_planner.sim.drivers import simulated_drive
from rendezvous_planner.sim.flight import Scenario
from rendezvous_planner.ui.console.simulated import simulated_console
from rendezvous_planner.world.settings.address import Address


def flown(interfere):
    """Starts from the console, and holds the flight at 3 s until `interfere` is through."""
    mission = small()
    scenario = Scenario(mission, small_traffic(), simulated_drive(mission, 0), 0)
    with (
        ThreadPoolExecutor() as pool,
        simulated_console(mission, Address.parse(ANY_PORT), TOKENS, speedup=1000) as console,
    ):

        def start():
            state = f"/{OPERATOR}/operator/state"
            eventually(lambda: ask(console.address, state).json["phase"] == "idle")
            return ask(console.address, f"/{OPERATOR}/operator/start", "POST").status

        def listener(inputs, _):
            if inputs.time_s >= 3 and waiting:
                waiting.pop()(console)

        started, waiting = pool.submit(start), [interfere]
        # Or the flight would wait for ever for a start that has failed.
        started.add_done_callback(lambda done: done.exception() and console.process.kill())
        record = console.fly(scenario, listener)
    assert (started.result(), waiting) == (200, [])
    return record


def test_flooding_and_then_killing_the_console_changes_nothing_in_the_flight():
    def flood_and_kill(console):
        flood(console.address)
        console.process.kill()
        console.process.join()

    record = flown(flood_and_kill)
    assert record.outcome is Outcome.DELIVERED
    for ours, undisturbed in zip(columns(record), columns(fly_small(small())), strict=True):
        np.testing.assert_array_equal(ours, undisturbed)


def test_abort_turns_it_back():
    record = flown(lambda console: ask(console.address, f"/{OPERATOR}/operator/abort", "POST"))
    assert (record.outcome, record.reason) == (Outcome.ABORTED, Reason.REQUESTED)
