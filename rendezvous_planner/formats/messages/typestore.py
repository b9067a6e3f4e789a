"""The `Factory` for the classes of `rosbags`, which needs no ROS."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from rendezvous_planner.formats.messages.factory import Message
from rendezvous_planner.formats.messages.own import definitions

_OLDER_END = "# Older bags end here."
_ZEROS = {"bool": False, "string": "", "float32": 0.0, "float64": 0.0}


@cache
def typestore(*, older: bool = False) -> Typestore:
    """The standard types of ROS 2 Jazzy, and this package's; or those as older bags hold them."""
    store = get_typestore(Stores.ROS2_JAZZY)
    for type_name, text in definitions().items():
        store.register(
            get_types_from_msg(text.partition(_OLDER_END)[0] if older else text, type_name)
        )
    return store


def make(type_name: str, /, **fields: Any) -> Message:
    store = typestore()
    for name, (form, detail) in store.fielddefs[type_name][1]:
        if name not in fields:
            fields[name] = _zero(form, detail)
    return store.types[type_name](**fields)


def _zero(form: Nodetype, detail: Any) -> Any:
    if form == Nodetype.BASE:
        return _ZEROS.get(detail[0], 0)
    if form == Nodetype.NAME:
        return make(detail)
    (item_form, item), size = detail
    size = size if form == Nodetype.ARRAY else 0
    if item_form == Nodetype.BASE and item[0] != "string":
        return np.zeros(size, dtype=item[0])
    return [_zero(item_form, item) for _ in range(size)]
