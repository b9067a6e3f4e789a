"""Turns a channel's bytes into messages, by the bag's own definition where it has one."""

from __future__ import annotations

import re
import struct
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from rendezvous_planner.formats.bags.storage import Channel
from rendezvous_planner.formats.limits import MAX_DEFINITION_CHARS
from rendezvous_planner.formats.messages.typestore import typestore

_IDL_PART = "=" * 80 + "\nIDL: "
# The parser knows no preprocessor, and what a line includes is another part of the definition.
_DIRECTIVE = re.compile(r"^[ \t]*#.*", re.M)


def decoder(channel: Channel) -> Callable[[bytes], Any]:
    if channel.encoding not in ("cdr", "ros1"):
        raise ValueError(f"its encoding is {channel.encoding!r}, and not ROS's")
    # sqlite3 bags hold definitions only from Iron on.
    if not channel.definition.strip() and channel.type.startswith("rendezvous_planner/"):
        return partial(_own, channel.type)
    store = _typestore(channel.type, channel.definition)
    if channel.type not in store.fielddefs:
        raise ValueError("the bag holds no definition of it")
    decode = store.deserialize_ros1 if channel.encoding == "ros1" else store.deserialize_cdr
    return partial(decode, typename=channel.type)


def _own(name: str, data: bytes) -> Any:
    try:
        return typestore().deserialize_cdr(data, name)
    except (struct.error, SerdeError, ValueError):  # it ends before the fields that were added
        return typestore(older=True).deserialize_cdr(data, name)


@lru_cache(maxsize=64)
def _typestore(name: str, definition: str) -> Typestore:
    """One for each definition, since two versions of a type cannot share a store."""
    if not definition.strip():
        return get_typestore(Stores.ROS2_HUMBLE)
    if len(definition) > MAX_DEFINITION_CHARS:
        raise ValueError(f"its definition is over the limit of {MAX_DEFINITION_CHARS:,} characters")
    store = get_typestore(Stores.EMPTY)
    if definition.startswith(_IDL_PART):
        for part in _DIRECTIVE.sub("", definition).split(_IDL_PART)[1:]:
            store.register(get_types_from_idl(part.partition("\n")[2]))
    else:
        store.register(get_types_from_msg(definition, name))
    return store
