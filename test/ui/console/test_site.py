"""What each role is told and may do, without a browser."""

import json
from dataclasses import replace
from itertools import groupby

import pytest
from support.missions import small
from support.web import DRIVER, OPERATOR, ask

from rendezvous_planner.autonomy.states import Hindrance, Outcome, Phase, Reason
from rendezvous_planner.autonomy.values import AutopilotState, Observation, Stage
from rendezvous_planner.ui.console.checks import checks
from rendezvous_planner.ui.console.driver_view import driver_view
from rendezvous_planner.ui.console.operator_view import operator_view
from rendezvous_planner.ui.console.picture import ABORT, START, Flight, Picture
from rendezvous_planner.world.wind import Wind

NOTHING = Picture(Observation(0.0, None, None, None, None, None, None), None)


def failed(picture):
    return {each.name: each.cause for each in checks(picture, small().settings) if not each.passed}


def test_every_phase_and_ending_has_words_and_no_unknown_number_gets_out(during):
    flight, outbound = Flight(small(), None, {}), during(Phase.OUTBOUND)
    moments = [NOTHING, replace(NOTHING, status=outbound.status)]
    moments += [during(Phase.OUTBOUND, phase=phase) for phase in Phase]
    moments += [during(Phase.LANDED, outcome=outcome) for outcome in Outcome]
    moments += [during(Phase.APPROACH, hindrance=each) for each in Hindrance]
    for picture in moments:
        for view in (operator_view(flight, picture), driver_view(picture)):
            assert view["headline"]
            assert "nan" not in json.dumps(view, allow_nan=False)


def test_the_driver_is_told_to_hold_steady_in_good_time_and_until_it_is_done(pictures):
    said = [(driver_view(each)["headline"], each.seen.time_s) for each in pictures]
    spells = [(words, next(rest)[1]) for words, rest in groupby(said, lambda each: each[0])]
    assert [words for words, _ in spells][-3:] == ["On its way", "Hold steady", "Delivered"]
    assert spells[-1][1] - spells[-2][1] > 10


@pytest.mark.parametrize(
    ("outcome", "reason", "loaded", "headline"),
    [
        (Outcome.ABORTED, Reason.LOW_BATTERY, True, "No delivery this time"),
        (Outcome.STRANDED, Reason.OUT_OF_ENERGY, True, "No delivery this time"),
        (Outcome.STRANDED, Reason.OUT_OF_ENERGY, False, "Delivered"),
        (Outcome.MISSED, Reason.RELEASE_UNCONFIRMED, True, "Delivery unconfirmed"),
        (Outcome.DROPPED, Reason.RELEASED_OFF_CAR, False, "The parcel missed you"),
    ],
)
def test_the_driver_is_told_what_became_of_the_parcel(during, outcome, reason, loaded, headline):
    picture = during(Phase.RETURN, outcome=outcome, reason=reason, loaded=loaded)
    assert driver_view(picture)["headline"] == headline


def test_a_release_that_is_held_up_is_explained_to_both(during):
    waiting = {"hindrance": Hindrance.CLOCK_IN_DOUBT, "advice": "Set both clocks."}
    figures = {"attempts": 2, "release_chance": 0.4, "wind": Wind(3, 4, 1.5), "floor_j": 7000}
    picture = during(Phase.APPROACH, **waiting, **figures)
    view = operator_view(Flight(small(), None, {}), picture)
    assert (view["detail"], view["tone"]) == (Hindrance.CLOCK_IN_DOUBT.explanation, "held-up")
    assert (view["notes"], view["map"]["wind_mps"]) == (["Set both clocks."], [3, 4])
    shown = " ".join(" ".join(each) for each in view["figures"]).replace("\u00a0", " ")
    for words in ("floor 7.00 kJ", "40% attempt 2 of", "Wind 5.0 m/s ± 1.5 m/s"):
        assert words in shown
    assert driver_view(picture)["headline"] == "Slow down, or stop"


def test_abort_is_offered_whenever_the_aircraft_may_be_flying(during):
    def offered(picture):
        return [order.name for order in (START, ABORT) if order.is_offered(picture.status)]

    idle = {"phase": Phase.IDLE, "hindrance": Hindrance.NONE}
    aloft = {**idle, "hindrance": Hindrance.ALOFT_UNSTARTED}
    assert offered(during(Phase.OUTBOUND, **idle)) == ["start"]
    assert offered(during(Phase.OUTBOUND, **aloft)) == ["start", "abort"]
    assert offered(during(Phase.OUTBOUND)) == offered(NOTHING) == ["abort"]
    assert offered(during(Phase.LANDED)) == []


def test_each_check_that_fails_gives_its_cause(during):
    good = during(Phase.APPROACH)
    seen = good.seen
    assert failed(good) == {}
    assert failed(NOTHING).keys() == {each.name for each in checks(good, small().settings)}
    assert failed(replace(good, seen=replace(seen, uas=None))) == {"Inputs": "no recent odometry"}
    assert failed(replace(good, seen=replace(seen, battery=None))).keys() == {"Battery"}
    assert "below the reserve" in failed(during(Phase.APPROACH, margin_j=-5.0))["Way home"]
    assert "silent" in failed(replace(good, seen=replace(seen, time_s=seen.time_s + 9)))["Car"]
    unready = replace(seen, autopilot=AutopilotState(seen.time_s, Stage.ON_GROUND, "no GPS"))
    assert failed(Picture(unready, replace(good.status, phase=Phase.IDLE))) == {
        "Autopilot": "no GPS"
    }


def test_only_the_operator_gives_orders_and_hears_of_the_sites(stage):
    address = stage.open(small())
    for name in ("", "/state", "/scenery", "/invitation", "/start", "/abort"):
        for method in ("GET", "POST"):
            assert ask(address, f"/{DRIVER}/operator{name}", method).status == 403
    assert ask(address, f"/{OPERATOR}/operator/start").status == 405
    assert stage.orders == []
    assert ask(address, f"/{OPERATOR}/operator/scenery").json["abort_sites_m"] == [[60, -40]]
    assert ask(address, f"/{DRIVER}/driver/scenery").json["abort_sites_m"] == []
    for name in ("", "/state", "/scenery"):
        assert OPERATOR.encode() not in ask(address, f"/{DRIVER}/driver{name}").body
    own = ask(address, f"/{OPERATOR}/operator/state").json["parts"][-1]
    assert own["values"] == {"refused: wrong role": "12", "refused: wrong method": "1"}


@pytest.mark.parametrize(
    ("vehicle", "origin", "remark"),
    [
        ({"source": "https://0.0.0.0:5055"}, "https://aircraft.test:5055", ""),
        ({"source": "http://0.0.0.0:5055"}, "http://aircraft.test:5055", "Without HTTPS"),
        ({"source": "https://:5055"}, "https://127.0.0.1:5055", "loopback"),
        ({"source": "http://:5055", "public_url": "https://a.test"}, "https://a.test:443", ""),
    ],
)
def test_the_drivers_link_leads_to_where_phones_report(stage, vehicle, origin, remark):
    address = stage.open(small(vehicle=vehicle))
    host = {"Host": "aircraft.test:1"}
    invitation = ask(address, f"/{OPERATOR}/operator/invitation", headers=host).json
    assert invitation["link"] == f"{origin}/{DRIVER}/driver"
    assert invitation["app_url"] == f"{origin}/{DRIVER}"
    assert remark in invitation["remark"]
    assert bool(remark) == bool(invitation["remark"])


def test_each_of_several_drivers_has_a_link_and_sees_nothing_of_another_car(stage, during):
    stage.picture = during(Phase.OUTBOUND)
    address = stage.open(small(driver__others=["van"]))
    (van,) = ask(address, f"/{OPERATOR}/operator/invitation").json["others"]
    assert (van["name"], van["link"]) == ("van", f"{address}/{DRIVER}/2/driver")
    first, second = (ask(address, f"/{DRIVER}{n}/driver/state").json for n in ("", "/2"))
    assert (bool(first["map"]["car_m"]), second["map"]) == (True, {})
    assert second["headline"] == "Not you, for now"
    assert ask(address, f"/{DRIVER}/3/driver").status == 404
    done = during(Phase.RETURN)
    assert "Another car has the parcel" in driver_view(done, "van")["detail"]
    assert driver_view(done, "car")["headline"] == "Delivered"
