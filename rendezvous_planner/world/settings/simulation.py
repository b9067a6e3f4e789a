"""The simulator's truth. No flight component reads these."""

from typing import Annotated, Literal

from pydantic import Field

from rendezvous_planner.world.settings.base import NonNegative, Positive, Section, Share


class SimulationSettings(Section):
    driver: Literal["stop_and_go", "paper"] = "stop_and_go"
    """City traffic, or the paper's driver, who follows a history indexed by time."""
    route: str | None = None
    """The route taken. By default it is drawn by the routes' weights."""
    deviation_mps: NonNegative = 1.4
    """How much the paper's driver exaggerates the historical speed, up and down."""
    light_spacing_m: Annotated[Positive, Field(ge=20)] = 350.0
    """Mean distance between traffic lights."""
    erratic_chance: Share = 0.0
    """Chance of a driver whose speed swings widely, and who stops anywhere."""
    long_stop_chance: Share = 0.0
    """Chance of one stop of two to five minutes."""
    wrong_turn_chance: Share = 0.0
    """Chance that the driver leaves every route."""
    turn_round_chance: Share = 0.0
    """Chance that the driver turns round and goes back."""
    outage_chance: Share = 0.0
    """Chance that the car's receiver goes silent once."""
    outage_s: Positive = 20.0
    """How long that lasts."""
    wind_error_mps: NonNegative = 0.0
    """The true wind differs from `wind_mps` by up to this, in any direction."""
    power_excess: NonNegative = 0.0
    """True power exceeds the model by up to this share."""
    fix_rate_hz: Literal[1, 2, 5, 10] = 5
    """How often the car's receiver reports."""
    position_noise_m: NonNegative = 0.7
    """Its standard deviation in position, on each axis."""
    speed_noise_mps: NonNegative = 0.2
    """Its standard deviation in velocity, on each axis."""
