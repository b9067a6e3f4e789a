"""Finds which of a bag's topics stands for each of the graph's."""

from __future__ import annotations

from collections.abc import Mapping

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.bags import contents
from rendezvous_planner.formats.bags.source import Bag
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.topics import Topic

NONE = "none"
CHOOSABLE = (*topics.INPUTS, topics.STATUS, *topics.of_further_cars())

_CAR = (topics.FIX, topics.VELOCITY)
_AIRCRAFT = (topics.ODOMETRY, topics.BATTERY, topics.AUTOPILOT, topics.CONFIRMED)
# A replay can do without these, so they are never guessed at.
_BY_NAME_ONLY = (
    *(topics.MARKER, topics.WIND, topics.FORECAST, topics.COMMAND),
    *(contents.MISSION, contents.START, contents.ABORT),
    *topics.of_further_cars(),
)


def find_roles(bag: Bag, chosen: Mapping[str, str]) -> dict[Topic, str]:
    """`chosen` gives names in the bag by the graph's names. Roles that nothing plays are left out.

    Odometry in a bag that has no mission's status may be anyone's, so it is not looked for.
    """
    known = [role.name for role in CHOOSABLE]
    for name in chosen.keys() - known:
        usual = ", ".join(known[: known.index(topics.STATUS.name) + 3])
        raise InputError(f"--topic {name}", f"should be one of {usual}, and so on")
    status = _find(bag, topics.STATUS, chosen, "")
    namespace = (status or "").rpartition("/")[0]
    found = {topics.STATUS: status}
    for role in (*_CAR, *(_AIRCRAFT if status else ()), *_BY_NAME_ONLY):
        found[role] = _find(bag, role, chosen, namespace)
    if not (status or found[topics.FIX]):
        bag.find_topic(topics.FIX.type_name, None, "")  # says what the bag has instead
        raise InputError(f"--topic {topics.FIX.name}={NONE}", "leaves nothing to replay")
    return {role: name for role, name in found.items() if name}


def _find(bag: Bag, role: Topic, chosen: Mapping[str, str], namespace: str) -> str | None:
    how_to_choose = f"use --topic {role.name}=NAME" + f" (or ={NONE})" * (role is not topics.FIX)
    if role.name in chosen:
        name = chosen[role.name]
        return None if name == NONE else bag.find_topic(role.type_name, name, how_to_choose)
    others = [each for each in (*topics.ALL, *topics.of_further_cars()) if each is not role]
    fitting = [
        topic.name
        for topic in bag.topics_of(role.type_name)
        if not any(_is_named(topic.name, other) for other in others)
    ]
    named = [name for name in fitting if _is_named(name, role)]
    beside = [name for name in named if namespace and name == f"{namespace}/{role.name}"]
    if role in _BY_NAME_ONLY:
        return next(iter(beside or named), None)
    best = beside or named or fitting
    if len(best) > 1:
        cause = f"has several topics that could be {role.name}: {', '.join(best)}"
        raise InputError(bag.path, f"{cause}; {how_to_choose}")
    return next(iter(best), None)


def _is_named(name: str, role: Topic) -> bool:
    return f"/{name}".endswith(f"/{role.name}")
