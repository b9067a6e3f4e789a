"""Records of odd flights, made by changing the record of a plain one."""

import math
from dataclasses import fields, is_dataclass, replace

import numpy as np

from rendezvous_planner.autonomy.states import Outcome, Phase, Reason
from rendezvous_planner.world.route import Route

HOSTILE = "</script><img src=x onerror=window.ran=1><script>window.ran=1</script>\"'&amp;<!--{{7}}"


def mapped(data, change, name=""):
    """With `change(field name, value)` applied to every leaf."""
    if isinstance(data, tuple):
        return tuple(mapped(each, change, name) for each in data)
    if is_dataclass(data):
        leaves = {f.name: mapped(getattr(data, f.name), change, f.name) for f in fields(data)}
        return replace(data, **leaves)
    return change(name, data)


def later(data, delay_s):
    moments = ("time_s", "times_s", "issued_s")
    return mapped(data, lambda name, value: value + delay_s if name.endswith(moments) else value)


def filled_with(record, junk):
    """Every measured or estimated number is `junk`; only the record's own clock still runs."""

    def spoil(name, value):
        is_number = isinstance(value, float | np.ndarray) and name not in ("time_s", "horizons_s")
        return np.full_like(value, junk)[()] if is_number else value

    return mapped(record, spoil)


def never_left(record):
    row = replace(record.trace[0], phase=Phase.LANDED)
    status = replace(
        record.cycles[0].status, phase=Phase.LANDED, decision_time_s=0.0, decision_risk_j=math.nan
    )
    ending = {"outcome": Outcome.ABORTED, "reason": Reason.LOW_BATTERY, "final_status": status}
    return replace(record, trace=(row,), cycles=(), **ending)


def with_hostile_names(mission, record):
    def rename(name, value):
        is_name = name in ("route", "target_route", "mission", "drive")
        return HOSTILE + value if is_name else value

    routes = tuple(replace(each, name=HOSTILE + each.name) for each in mission.routes)
    return replace(mission, routes=routes), mapped(record, rename)


def an_hour_on_200_routes(mission, record):
    along_m = np.linspace(0, 1300, 400)
    routes = tuple(
        Route(f"r{n}", np.stack((along_m, 800 + n * np.sin(along_m / 300)), -1), np.ones(399))
        for n in range(200)
    )
    cycle, row = record.cycles[5], record.trace[50]
    forecast, risk = cycle.forecast.routes[0], cycle.status.risk.routes[0]
    forecasts = tuple(replace(forecast, route=each.name, probability=0.005) for each in routes)
    risks = replace(cycle.status.risk, routes=tuple(replace(risk, route=r.name) for r in routes))
    cycles = tuple(
        replace(
            cycle,
            forecast=replace(cycle.forecast, routes=forecasts, issued_s=float(second)),
            status=replace(cycle.status, time_s=float(second), risk=risks),
        )
        for second in range(3600)
    )
    trace = tuple(
        replace(row, time_s=step / 10, phase=Phase.HANDOVER if step == 20_001 else row.phase)
        for step in range(36_001)
    )
    return replace(mission, routes=routes), replace(record, trace=trace, cycles=cycles)
