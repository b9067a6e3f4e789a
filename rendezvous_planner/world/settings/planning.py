"""Settings of the sampler, the planner and the supervisor."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from rendezvous_planner.world.settings.base import (
    Count,
    NonNegative,
    Number,
    Positive,
    Section,
    Share,
)


class RiskSettings(Section):
    kappa_j: Number = 0.0
    """κ, the most risk at which to commit. At 0, a commit aims to keep the whole reserve."""
    gamma: Annotated[Positive, Field(le=1)] = 0.05
    """γ, about the share of flights that may land more than κ below the reserve."""
    rule: Literal["outcome", "paper"] = "outcome"
    """Weigh what the aircraft will really do, over the routes by their probability; or, as the
    paper does, each future as if it were known, on the worst route."""
    allow_stranding: bool = False
    """After a commit, fly on even where no site is in reach with the parcel, as the paper does."""


class SamplerSettings(Section):
    strategy: Literal["hedged", "worst_first", "best_first"] = "hedged"
    """Fly for what does best over all futures; or, as the paper does, for the dearest route that
    the battery can afford, or the cheapest."""
    samples: Annotated[Count, Field(ge=10, le=100_000)] = 100
    """Rendezvous times drawn for each route in each cycle."""
    elites: Annotated[Count, Field(ge=1)] = 5
    """How many of the best samples shape the next draw."""
    lambda_s2: Positive = 1.0
    """λ, added to the elites' variance so that the search never stops."""
    first_guess_s: Positive = 60.0
    """Mean of the first draw, from now."""
    first_spread_s: Positive = 10.0
    """Standard deviation of the first draw."""
    band: Annotated[NonNegative, Field(le=0.99)] = 0.8
    """Central share of the forecast over which the downside range is taken."""
    switch_share: Share = 0.05
    """How much another route, or another car, must lead by before it becomes the target."""

    @model_validator(mode="after")
    def _elites_fit(self) -> "SamplerSettings":
        if self.elites >= self.samples:
            raise ValueError(f"elites ({self.elites}) must be fewer than samples ({self.samples})")
        return self


class PlannerSettings(Section):
    replan_period_s: Annotated[NonNegative, Field(le=2)] = 1.0
    """Time between full cycles; 0 for one at every fix. Steering uses every fix in any case."""
    dwell_s: Positive = 8.0
    """Least time from the point of no return to the rendezvous, left for the final approach."""
    zone_margin_m: Annotated[Positive, Field(ge=5, le=500)] = 10.0
    """How wide a berth a way gives a zone, or a corner of the fence."""


class SupervisorSettings(Section):
    epsilon_s: Positive = 1.0
    """ε: the decision is made when the time to the point of no return falls to this."""
    input_timeout_s: Positive = 2.0
    """Age at which odometry, or another node's output, counts as lost."""
    battery_timeout_s: Positive = 6.0
    """Age at which a battery reading is too old to start on."""
    odometry_patience_s: Annotated[NonNegative, Field(le=30)] = 0.0
    """How long to hover for lost odometry and then go on. With 0, its loss ends the mission."""
    max_position_error_m: Positive = 10.0
    """Odometry that states a greater standard deviation is not flown by."""
    min_height_m: NonNegative = 1.0
    """Odometry must show an aircraft in flight to be at least this high."""
    heed_battery_flags: bool = True
    """Do not fly on a battery marked absent or unhealthy. Turn off for a source that leaves
    `present` false."""
    unknown_wind_mps: NonNegative = 8.0
    """What may blow from any side until the wind is measured, if the mission states none. At most
    60% of the top speed is assumed."""
    silence_patience_s: Positive = 30.0
    """How long to fly on the forecast alone when the car's receiver is silent, or too poor."""
    detour_patience_s: Positive = 15.0
    """How long to wait for a driver who has left every route, or turned round, to come back."""
    max_wait_s: Positive = 1800.0
    """How long to wait on the ground before giving up."""
    min_launch_chance: Share = 0.5
    """With `when_best`, stay on the ground while a delivery is less likely than this."""
