"""How a node's process begins again for the next parcel, and remembers which mission that is.

The process replaces itself, so nothing of the last flight is left, and its launcher sees no exit.
"""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

# A launcher that restarts a dead node gives it the first mission again. It names a file here, in
# which the nodes note the present one.
NOTE_VARIABLE = "RENDEZVOUS_MISSION_NOTE"
ORDER_TAKES_S = 1.0  # for every node to hear it, and for its answer to reach whoever gave it

_MISSION_VARIABLE = "RENDEZVOUS_NEXT_MISSION"


def ordered_mission() -> str:
    """Empty until there has been an order."""
    with suppress(KeyError, FileNotFoundError):
        return Path(os.environ[NOTE_VARIABLE]).read_text(encoding="utf-8")
    return os.environ.get(_MISSION_VARIABLE, "")


def begin_again(mission: str) -> NoReturn:
    if note := os.environ.get(NOTE_VARIABLE):
        draft = Path(f"{note}.{os.getpid()}")
        draft.write_text(mission, encoding="utf-8")
        draft.replace(note)  # whole, whichever node is last
    sys.stdout.flush()
    sys.stderr.flush()
    arguments = [sys.executable, *sys.orig_argv[1:]]
    os.execve(sys.executable, arguments, {**os.environ, _MISSION_VARIABLE: mission})
