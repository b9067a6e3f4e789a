"""Reads what phones send over HTTP. The contents tell the form, as updates of apps change it."""

from __future__ import annotations

import json
from typing import Any
from urllib.parse import parse_qsl

from rendezvous_planner.links.car.fields import number, report_of
from rendezvous_planner.links.car.report import RADIUS_68, RADIUS_95, Form, Report, UnusableError

_MOST_KEYS = 100


def is_json(body: bytes) -> bool:
    return body.lstrip().startswith((b"{", b"["))


def read_request(query: str, body: bytes, received_s: float) -> Report:
    """Raises UnusableError."""
    try:
        if is_json(body):
            return _from_json(_mapping(json.loads(body)), received_s)
        text = f"{body.decode(errors='replace').strip()}&{query}"
        return _from_query(dict(parse_qsl(text, max_num_fields=_MOST_KEYS)), received_s)
    except UnusableError:
        raise
    except (ValueError, RecursionError):
        raise UnusableError("unreadable") from None


def _from_query(keys: dict[str, str], received_s: float) -> Report:
    """The OsmAnd protocol. Its `hdop` is left out: from some apps it is metres, from others not."""
    if keys.get("valid", "").lower() in ("false", "0"):
        raise UnusableError("no fix")
    lat, _, lon = keys.get("location", "").partition(",")
    return report_of(
        Form.QUERY,
        received_s,
        sender=keys.get("id", keys.get("deviceid")),
        stamp=keys.get("timestamp"),
        lat=keys.get("lat", lat),
        lon=keys.get("lon", lon),
        speed=keys.get("speed"),
        course=keys.get("bearing", keys.get("heading")),
        accuracy=keys.get("accuracy"),
    )


def _from_json(message: dict[str, Any], received_s: float) -> Report:
    if "_type" in message:
        return _from_owntracks(message, received_s)
    if "coords" in message:  # a browser's GeolocationPosition, whose accuracy is a 95% radius
        return _from_position(
            Form.BROWSER, message, message.get("id"), received_s, RADIUS_68 / RADIUS_95
        )
    position = _mapping(message.get("location"))
    return _from_position(Form.TRACCAR, position, message.get("device_id"), received_s, 1.0)


def _from_position(
    form: Form, position: dict[str, Any], sender: object, received_s: float, to_68: float
) -> Report:
    coords = _mapping(position.get("coords"))
    return report_of(
        form,
        received_s,
        sender=sender,
        stamp=position.get("timestamp"),
        lat=coords.get("latitude"),
        lon=coords.get("longitude"),
        speed=coords.get("speed"),
        course=coords.get("heading"),
        accuracy=number(coords.get("accuracy")) * to_68,
    )


def _from_owntracks(message: dict[str, Any], received_s: float) -> Report:
    """It leaves out a zero, but also what the phone does not know: so what is absent is unknown."""
    if message["_type"] != "location":
        raise UnusableError("no position")
    if message.get("t") == "p":  # a ping: an old position under the present time
        raise UnusableError("repeated")
    return report_of(
        Form.OWNTRACKS,
        received_s,
        sender=message.get("topic", message.get("tid")),
        stamp=message.get("tst"),
        lat=message.get("lat"),
        lon=message.get("lon"),
        speed=number(message.get("vel")) / 3.6,
        course=message.get("cog"),
        accuracy=message.get("acc"),
    )


def _mapping(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}
