"""Runs every measurement once."""

from __future__ import annotations

import os
import platform
import re
import sys
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from benchmarks.control import ControlRaces, check_against_cone_program, race_solvers
from benchmarks.cycle import CycleRaces, race_cycles
from benchmarks.nodes import NodeLoad, measure_nodes
from benchmarks.process import race_processes
from benchmarks.scaling import Growth, in_a_crowd, ten_times, with_age
from benchmarks.timing import Check, Race
from rendezvous_planner.autonomy.planner.control_problem import Limits
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.ros.startup.domain import require_ros

_LIBRARIES = ("numpy", "scikit-learn", "casadi", "clarabel")


@dataclass(frozen=True)
class Effort:
    fits: int
    timed_problems: int
    checked_problems: int
    flights: int
    flight_s: float
    drives: int
    laps: int  # of 63 s
    fixes: int  # for each way of running the nodes


FULL = Effort(400, 500, 2000, 2, 60.0, 100, 57, 200)
QUICK = Effort(20, 20, 50, 1, 8.0, 3, 2, 5)


@dataclass(frozen=True)
class Results:
    machine: str
    process: Race
    control: ControlRaces
    cycles: CycleRaces
    checks: list[Check]
    growth: list[Growth]
    nodes: list[NodeLoad]  # empty without ROS


def run(effort: Effort, *, with_nodes: bool) -> Results:
    paper = load_mission("paper")
    limits = Limits.of(paper)
    _say("a long watch")  # first, as memory that other measurements had freed could hide a leak
    aged = with_age(paper, effort.laps)
    _say("the Gaussian process")
    process, process_checks = race_processes(paper, effort.fits)
    _say("the control problem")
    control, control_check = race_solvers(limits, effort.timed_problems)
    cone_checks = check_against_cone_program(limits, effort.checked_problems)
    _say("whole cycles")
    cycles, cycle_checks = race_cycles(paper, effort.flights, effort.flight_s)
    _say("ten times the work")
    growth = [
        *ten_times(paper, effort.drives, effort.flight_s),
        *(in_a_crowd(name, effort.flight_s / 2) for name in ("paper", "city")),
        *aged,
    ]
    nodes = _nodes(paper.settings.planner.replan_period_s, effort.fixes) if with_nodes else []
    checks = [*process_checks, *cycle_checks, control_check, *cone_checks]
    return Results(_machine(), process, control, cycles, checks, growth, nodes)


def _nodes(default_period_s: float, fixes: int) -> list[NodeLoad]:
    try:
        require_ros("measuring the nodes")
    except InputError as error:
        print(f"left out: {error}", file=sys.stderr)
        return []
    _say("the running nodes")
    by_fix = [
        measure_nodes(one_process, period_s, fixes)
        for one_process in (False, True)
        for period_s in (default_period_s, 0.0)
    ]
    by_marker = [
        measure_nodes(one_process, default_period_s, 3 * fixes, marker=True)
        for one_process in (False, True)
    ]
    return by_fix + by_marker


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", info.read_text() if info.exists() else "")
    libraries = ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
    return (
        f"{os.cpu_count()} cores of {model[1] if model else platform.machine()}, "
        f"at a load average of {os.getloadavg()[1]:.1f}; "
        f"Python {platform.python_version()}, {libraries}"
    )


def _say(what: str) -> None:
    print(f"measuring {what}", file=sys.stderr, flush=True)
