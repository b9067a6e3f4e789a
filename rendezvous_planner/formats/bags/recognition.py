"""Tells bags from other files and folders, without importing what reads them."""

from __future__ import annotations

import re
from pathlib import Path

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.unpack import first_bytes

_SUFFIXES = (".mcap", ".db3", ".mcap.zstd", ".db3.zstd", ".bag", ".bag.active")
_STARTS = (b"\x89MCAP", b"SQLite format", b"#ROSBAG", b"\x28\xb5\x2f\xfd")


def is_bag(path: Path) -> bool:
    if path.is_dir():
        return bool(bag_files(path))
    return path.is_file() and (
        path.name == "metadata.yaml" or first_bytes(path).startswith(_STARTS)
    )


def bag_files(folder: Path) -> list[Path]:
    """The parts of a split bag in order: 2 comes before 10."""
    names = {path.name for path in visible_entries(folder) if path.name.lower().endswith(_SUFFIXES)}
    # `ros2 bag play` leaves an unpacked copy beside each compressed file.
    names -= {f"{name}.zstd" for name in names}
    return [folder / name for name in sorted(names, key=_with_padded_numbers)]


def visible_entries(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except FileNotFoundError:
        raise InputError(folder, "no such folder") from None
    except NotADirectoryError:
        raise InputError(folder, "is a file, not a folder") from None
    except OSError as error:
        raise InputError(folder, f"cannot be read: {error.strerror}") from None


def _with_padded_numbers(name: str) -> str:
    return re.sub(r"\d+", lambda number: number[0].zfill(12), name)
