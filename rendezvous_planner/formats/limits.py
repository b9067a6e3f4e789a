"""Limits on users' files. Each is far above real use, and reading stops as soon as it is passed."""

MAX_TRACK_BYTES = 1_000_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 2_000
MAX_LINE_CHARS = 1_000_000
MAX_TRACKS = 100_000
MAX_XML_DEPTH = 64
MAX_IDLE_ELEMENTS = 500_000  # in a row, with no point among them

MAX_ROUTES_BYTES = 20_000_000
MAX_POINTS_IN_ALL_ROUTES = 500_000

MAX_MAP_BYTES = 2_000_000_000
MAX_MAP_NODES = 5_000_000
MAX_ROADS_AT_A_NODE = 100

MAX_LOG_BYTES = 1_000_000_000

MAX_BAG_BYTES = 100_000_000_000
MAX_BAG_RECORD_BYTES = 500_000_000
MAX_BAG_SELECTED_BYTES = 2_000_000_000
MAX_DEFINITION_CHARS = 200_000
MAX_LISTING_BYTES = 20_000_000

# Tracks and maps compress 5 to 30 times; a bag of empty occupancy grids, some hundreds.
MAX_TEXT_EXPANSION = 100
MAX_BAG_EXPANSION = 1000
_ALWAYS_UNPACKED_BYTES = 20_000_000


def unpacked_limit(packed_bytes: int, expansion: int, max_bytes: int) -> int:
    """The most that a compressed file of this size may hold."""
    return min(max_bytes, max(_ALWAYS_UNPACKED_BYTES, expansion * packed_bytes))


def megabytes(size_bytes: int) -> str:
    return f"{size_bytes / 1e6:,.6g} MB"
