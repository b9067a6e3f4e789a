"""`fit-power`: the mission's `power` block, from a flight log."""

from __future__ import annotations

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rendezvous_planner.errors import InputError

if TYPE_CHECKING:
    from rendezvous_planner.formats.power.fit import CurveFit, LogFit


def run(
    log: Annotated[Path, typer.Argument(help="A CSV file or a PX4 ULog.")],
    empty: Annotated[
        Path | None, typer.Option(help="A second log, flown without the parcel.")
    ] = None,
    payload: Annotated[
        float | None,
        typer.Option(help="Which of the log's payloads is the parcel. [default: the heaviest]"),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROLE=NAME", help="Name a CSV's column, as in power=P_batt. May be repeated."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
) -> None:
    """Fit a mission's `power` block to a flight log."""
    from rendezvous_planner.formats.power.fit import fit_log

    fits = [fit_log(path, _columns(column or [])) for path in (log, empty) if path]
    curves = {"loaded": _loaded(fits[0], payload, log), "empty": fits[-1].curves[0]}
    warnings = _warnings(fits, curves)
    block = {name: {"hover_w": fit.hover_w, "drag": fit.drag} for name, fit in curves.items()}
    if as_json:
        summary = {
            "power": block,
            "fits": [asdict(curve) for fit in fits for curve in fit.curves],
            "dropped_by_reason": _dropped(fits),
            "read_as": fits[0].how,
            "warnings": warnings,
        }
        print(json.dumps(summary, indent=2))
        return
    print("power:")
    for name, curve in curves.items():
        print(f"  {name}: {{hover_w: {curve.hover_w:g}, drag: {curve.drag:g}}}")
    notes = [_quality(curve) for fit in fits for curve in fit.curves]
    notes.append("read " + ", ".join(f"{role} from {name}" for role, name in fits[0].how.items()))
    notes += [f"left out {count} samples: {reason}" for reason, count in _dropped(fits).items()]
    for note in (*notes, *(f"warning: {warning}" for warning in warnings)):
        print("  #", *note.split())


def _columns(pairs: list[str]) -> dict[str, str]:
    from rendezvous_planner.formats.power.from_table import ROLES

    columns = {}
    for pair in pairs:
        role, _, name = pair.partition("=")
        if role not in ROLES or not name:
            raise InputError(
                f"--column {pair}", f"should be ROLE=NAME, with one of {', '.join(ROLES)}"
            )
        columns[role] = name
    return columns


def _loaded(fit: LogFit, payload: float | None, log: Path) -> CurveFit:
    fitting = [curve for curve in fit.curves if payload in (None, curve.payload)]
    if not fitting:
        known = ", ".join(f"{c.payload:g}" for c in fit.curves if c.payload is not None)
        raise InputError(
            log, f"has no payload {payload:g}; it has {known or 'no column of payloads'}"
        )
    return fitting[-1]


def _dropped(fits: list[LogFit]) -> dict[str, int]:
    reasons = dict.fromkeys(reason for fit in fits for reason in fit.dropped)
    return {reason: sum(fit.dropped.get(reason, 0) for fit in fits) for reason in reasons}


def _warnings(fits: list[LogFit], curves: dict[str, CurveFit]) -> list[str]:
    warnings = list(dict.fromkeys(warning for fit in fits for warning in fit.warnings))
    warnings += [f"{name}: {curve.caveat}" for name, curve in curves.items() if curve.caveat]
    loaded, empty = curves.values()
    if loaded is empty:
        warnings.append("one flight stands for both: fly it loaded, and add --empty LOG")
    elif loaded.hover_w < empty.hover_w:
        warnings.append("the loaded aircraft hovers on less than the empty one: are they swapped?")
    if empty.payload and loaded is not empty:
        warnings.append(f"`empty` is the lightest payload, {empty.payload:g}, which is not zero")
    return warnings


def _quality(curve: CurveFit) -> str:
    which = "fit" if curve.payload is None else f"payload {curve.payload:g}"
    slowest, fastest = curve.speeds_mps
    return (
        f"{which}: {curve.samples} samples at {slowest:g} to {fastest:g} m/s,"
        f" mean {curve.mean_w:g} W, RMS error {curve.rms_error_w:g} W, R^2 {curve.r_squared:g}"
    )
