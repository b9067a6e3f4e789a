"""Each app's form, and the faults that their users have reported, over real HTTP."""

import json
import math
import time
from contextlib import closing
from datetime import datetime, timedelta, timezone
from urllib.parse import urlencode

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.web import ANY_PORT, DRIVER, OPERATOR, TOKENS, ask, report

from rendezvous_planner.links.car.apps import read_request
from rendezvous_planner.links.car.link import CarLink
from rendezvous_planner.links.car.reception import Reception
from rendezvous_planner.links.car.report import UnusableError
from rendezvous_planner.world.frame import LocalFrame
from rendezvous_planner.world.settings.vehicle import VehicleSettings

LAT, LON = 48.001, 11.002
JSON = {"Content-Type": "application/json; charset=utf-8"}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}


class Rig:
    def __init__(self, **settings):
        self.live, self.kept = [], []
        vehicle = VehicleSettings(source=ANY_PORT, **settings)
        reception = Reception(vehicle, self._hear, LocalFrame(48.0, 11.0))
        self.link = CarLink(vehicle.address, TOKENS, reception)
        self.address = self.link.server.address

    def _hear(self, heard, is_live):
        self.kept.append(heard)
        self.live += [heard] * is_live

    def post(self, message):
        return ask(self.address, f"/{DRIVER}", "POST", json.dumps(message), JSON)

    def close(self):
        self.link.close()


@pytest.fixture
def rig():
    with closing(Rig()) as opened:
        yield opened


def iso(time_s, hours=0):
    zone = timezone(timedelta(hours=hours))
    text = datetime.fromtimestamp(time_s, zone).isoformat(timespec="milliseconds")
    return text.replace("+00:00", "Z")


def traccar(time_s, **coords):
    coords = {
        "latitude": LAT,
        "longitude": LON,
        "speed": 10,
        "heading": 90,
        "accuracy": 4,
        **coords,
    }
    location = {"timestamp": iso(time_s), "coords": coords, "is_moving": True, "extras": {}}
    return {"device_id": "van", "location": location}


def owntracks(time_s, **more):
    return {"_type": "location", "tid": "van", "tst": time_s, "lat": LAT, "lon": LON, **more}


def query(stamp, speed, **keys):
    place = {} if "location" in keys else {"lat": LAT, "lon": LON, "id": "van", "bearing": 90}
    return urlencode(
        {**place, "timestamp": stamp, "speed": speed, "accuracy": 4, **keys}, safe=":+"
    )


def browser(time_s):
    coords = {"latitude": LAT, "longitude": LON, "speed": 10, "heading": 90, "accuracy": 6.49}
    return {"id": "van", "timestamp": time_s * 1000, "coords": coords}


def local(time_s):
    return datetime.fromtimestamp(time_s).strftime("%Y-%m-%d %H:%M:%S")


# Each says: the van, at 10 m/s due east, to within 4 m. Method, query, body, headers and unit.
FORMS = {
    "Traccar 7": lambda t: ("POST", query(t, 19.438, batt=80), None, {}, "knots"),
    "Traccar, as a form": lambda t: ("POST", "", query(t, 19.438), FORM, "knots"),
    "Traccar 9": lambda t: ("POST", "", json.dumps(traccar(t)), JSON, "knots"),
    "JSON, mislabelled": lambda t: ("POST", "", json.dumps(traccar(t)), FORM, "knots"),
    "OsmAnd": lambda t: ("GET", query(t * 1000, 10, hdop=4), None, {}, "mps"),
    "GPSLogger": lambda t: ("GET", query(iso(t), 10, hdop=""), None, {}, "mps"),
    "GPSLogger, km/h and a zone": lambda t: ("PUT", query(iso(t, 2), 36), None, {}, "kmh"),
    "the protocol's other keys": lambda t: (
        "GET",
        query(local(t), 10, location=f"{LAT},{LON}", deviceid="van", heading=90),
        *(None, {}, "mps"),
    ),
    "OwnTracks": lambda t: (
        *("POST", "u=user&d=phone", json.dumps(owntracks(t, vel=36, cog=90, acc=4))),
        *({**JSON, "Authorization": "Basic dXNlcjo="}, "knots"),
    ),
    "browser": lambda t: ("POST", "", json.dumps(browser(t)), {}, "knots"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_fix(form):
    time_s = int(time.time()) - 1
    method, keys, body, headers, unit = FORMS[form](time_s)
    with closing(Rig(speed_unit=unit)) as rig:
        assert ask(rig.address, f"/{DRIVER}/?{keys}", method, body, headers).status == 200
    (heard,) = rig.live
    fix = heard.as_fix()
    assert (heard.sender, fix.time_s, fix.lat_deg, fix.lon_deg) == ("van", time_s, LAT, LON)
    assert fix.velocity_mps == pytest.approx([10, 0], abs=1e-3)
    assert fix.variance_m2 == pytest.approx((4 / 1.51) ** 2, rel=1e-3)


def test_an_update_from_query_to_json_loses_no_fix_and_no_field(rig):
    time_s = int(time.time())
    report(rig.address, timestamp=time_s - 1, lat=LAT, lon=LON - 1e-4, speed=19.438, bearing=90)
    rig.post(traccar(time_s + 0.25))
    assert [each.speed_mps for each in rig.live] == pytest.approx([10, 10], abs=1e-3)
    assert rig.live[1].time_s == time_s + 0.25


def test_what_an_app_marks_as_unknown_is_unknown(rig):
    rig.post(traccar(time.time() - 2, speed=-1, heading=-1, accuracy=0.0))
    rig.post(owntracks(int(time.time()) - 1))
    rig.post(owntracks(int(time.time()), vel=50, lat=LAT + 1e-4))
    assert [(e.as_fix().velocity_mps, e.as_fix().variance_m2) for e in rig.live] == [(None, 0)] * 3


def test_a_car_at_rest_needs_no_course(rig):
    rig.post(traccar(time.time(), speed=0, heading=-1))
    assert rig.live[0].velocity_mps.tolist() == [0, 0]


@pytest.mark.parametrize(
    ("keys", "body", "reason"),
    [
        ("", "", "no position"),
        ("id=van&batt=40", "", "no position"),
        ("", '{"_type": "lwt", "tst": 1}', "no position"),
        ("", '{"device_id": "van", "location": {"event": "heartbeat"}}', "no position"),
        ("", json.dumps(owntracks(1, t="p")), "repeated"),
        ("", '{"_type": "loca', "unreadable"),
        ("", "[" * 50_000, "unreadable"),
        ("lat=48&lon=11&valid=false", "", "no fix"),
        ("lat=48&lon=11&timestamp=%25TIME", "", "unreadable time"),
        ("lat=48&lon=11&timestamp=1e30", "", "unreadable time"),
        ("lat=48&lon=11", "", "no time"),
        ("lat=48&lon=11&timestamp=4000000000", "", "from the future"),
        ("lat=91&lon=11", "", "wild position"),
        ("lat=nan&lon=11", "", "wild position"),
        ("lat=0&lon=0", "", "wild position"),
        ("lat=11&lon=48", "", "wild position"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_dropped_gets_200_so_that_no_queue_sticks(rig, keys, body, reason):
    assert ask(rig.address, f"/{DRIVER}?{keys}", "POST", body).status == 200
    assert (rig.live, rig.link.health().not_flown) == ([], {reason: 1})
    report(rig.address, lat=LAT, lon=LON)
    assert len(rig.live) == 1


def test_a_message_posted_over_and_over_counts_once_and_gets_the_reply_that_ends_it(rig):
    message = owntracks(int(time.time()))
    assert [rig.post(message).json for _ in range(5)] == [[]] * 5
    assert (len(rig.kept), rig.link.health().not_flown) == (1, {"repeated": 4})


def test_after_an_outage_the_live_fix_passes_the_backlog_which_keeps_its_age(rig):
    began_s = int(time.time()) - 400
    for second in range(300):
        answer = report(rig.address, timestamp=began_s + second, lat=LAT, lon=LON + 1e-4 * second)
        assert answer.status == 200
    report(rig.address, lat=LAT, lon=LON + 0.04)
    assert [each.lon_deg for each in rig.live] == [LON + 0.04]
    assert [each.time_s - began_s for each in rig.kept[:300]] == list(range(300))


def test_a_true_phone_gets_through_among_bad_requests(rig):
    for step in range(5):
        here = {"lat": LAT + 1e-4 * step, "lon": LON}
        report(rig.address, **here)
        report(rig.address, token="", **here)
        report(rig.address, token=OPERATOR, **here)
        report(rig.address, headers={"Origin": "https://other.test"}, **here)
        report(rig.address, lat=LAT + 0.5, lon=LON)
        ask(rig.address, f"/{DRIVER}", "POST", b" " * 10_000_000)
    assert [each.lat_deg for each in rig.kept] == [LAT + 1e-4 * step for step in range(5)]
    assert rig.link.health().not_flown == {"wild position": 5}
    reasons = ("no valid token", "wrong role", "from another site", "too large")
    assert rig.link.refused == dict.fromkeys(reasons, 5)


def test_a_senders_name_is_short_plain_and_without_the_token(rig):
    report(rig.address, id=f"\x1b[2J{DRIVER}\n" + "x" * 500, lat=LAT, lon=LON)
    assert rig.live[0].sender == "[2JTOKEN" + "x" * 30


_ANYTHING = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text() | st.just(10**400),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
    max_leaves=3,
)


@given(st.sampled_from(["tst", "lat", "lon", "vel", "cog", "acc", "tid", "t"]), _ANYTHING)
def test_no_value_gives_more_than_a_sound_report_or_a_reason(key, value):
    body = json.dumps({**owntracks(1_700_000_000), key: value}).encode()
    try:
        heard = read_request("", body, 0.0)
    except UnusableError as error:
        reason = str(error)
    else:
        reason = None
        assert abs(heard.lat_deg) <= 90
        assert not any(map(math.isinf, (heard.time_s, heard.speed_mps, heard.accuracy_m)))
    assert reason in (None, "no position", "wild position", "unreadable time", "repeated")
