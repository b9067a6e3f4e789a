"""Settings of the driver model."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from rendezvous_planner.world.settings.base import Count, NonNegative, Positive, Section

MAX_CARS = 16

_Name = Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)]


class DriverSettings(Section):
    id: str = "car"
    """The name by which messages refer to this driver."""
    others: Annotated[tuple[_Name, ...], Field(max_length=MAX_CARS - 1)] = ()
    """The names of [further cars](cars.md), any of which may take the parcel instead."""
    forecast: Literal["calibrated", "paper"] = "calibrated"
    """`paper` is the published model: the Gaussian process alone, overconfident in traffic."""
    process: Literal["dtc", "exact"] = "dtc"
    """The sparse Gaussian process, or scikit-learn's exact one."""
    inducing_points: Annotated[Count, Field(ge=2, le=200)] = 12
    """Inducing points of the sparse process."""
    corridor_m: Positive = 40.0
    """How far from a route's line the car still counts as on it."""
    position_noise_m: Positive = 0.7
    """Standard deviation of a fix whose own covariance is unknown."""
    speed_noise_mps: Positive = 0.2
    """Standard deviation of the reported velocity."""
    clock_doubt_s: Annotated[NonNegative, Field(le=30)] = 0.2
    """How far the clock that stamps the fixes may be from this computer's, either way."""
    delay_s: Annotated[Positive, Field(le=30)] = 1.5
    """The longest that the quickest fixes take to arrive. It bounds the clock's error too."""
    fix_timeout_s: Positive = 4.0
    """Age of the newest fix at which the car counts as silent."""
    accept_no_fix: bool = False
    """Use fixes marked "no fix", for a receiver that always says so."""

    @property
    def names(self) -> tuple[str, ...]:
        return self.id, *self.others

    @model_validator(mode="after")
    def _has_distinct_names(self) -> "DriverSettings":
        for name in self.others:
            if self.names.count(name) > 1:
                raise ValueError(f"two cars are named '{name}'")
        return self
