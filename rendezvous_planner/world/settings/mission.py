"""The mission file as a whole."""

import math
from typing import Annotated, Literal

from pydantic import Field, Tag, model_validator

from rendezvous_planner.world.settings.aircraft import SiteSettings, UasSettings
from rendezvous_planner.world.settings.areas import Areas
from rendezvous_planner.world.settings.autopilot import AutopilotSettings
from rendezvous_planner.world.settings.base import (
    EastNorth,
    LatLon,
    NonNegative,
    Point,
    Positive,
    Section,
    one_of,
)
from rendezvous_planner.world.settings.driver import DriverSettings
from rendezvous_planner.world.settings.gripper import GripperSettings
from rendezvous_planner.world.settings.handover import HandoverSettings
from rendezvous_planner.world.settings.planning import (
    PlannerSettings,
    RiskSettings,
    SamplerSettings,
    SupervisorSettings,
)
from rendezvous_planner.world.settings.simulation import SimulationSettings
from rendezvous_planner.world.settings.tracks import TrackSettings
from rendezvous_planner.world.settings.vehicle import VehicleSettings

MAX_ROUTES = 200
MAX_ROUTE_POINTS = 100_000

_FLYABLE_WIND = 0.6  # of the top speed: nobody takes an aircraft out in more
_Speed = Annotated[Positive, Field(le=70)]


class RouteSettings(Section):
    name: Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)]
    """A name of its own."""
    points: Annotated[tuple[Point, ...], Field(min_length=2, max_length=MAX_ROUTE_POINTS)]
    """Its corners, in the order driven."""
    weight: Positive = 1.0
    """How likely it is, relative to the other routes."""
    speed_limit_mps: Annotated[
        Annotated[_Speed, Tag("<text>")] | Annotated[tuple[_Speed, ...], Tag("<list>")],
        one_of("a speed, or a list with one for each segment"),
    ] = 13.9
    """One limit up to 70, or one for each segment. It stands in where history is lacking."""
    covered: Annotated[
        Annotated[bool, Tag("<text>")] | Annotated[tuple[bool, ...], Tag("<list>")],
        one_of("true or false, or a list with one for each segment"),
    ] = False
    """Whether it runs in a tunnel or under a roof: one value, or one for each segment."""


class TimedHistory(Section):
    """The paper's historical speed: `mean_mps + amplitude_mps * sin(t / time_scale_s)`."""

    mean_mps: _Speed
    """The mean speed."""
    amplitude_mps: NonNegative = 0.0
    """How far the speed swings about the mean."""
    time_scale_s: Positive = 10.0
    """Seconds for each radian of the swing. Time counts from the car's first fix."""

    @model_validator(mode="after")
    def _never_reverses(self) -> "TimedHistory":
        if self.amplitude_mps > self.mean_mps:
            raise ValueError("amplitude_mps exceeds mean_mps, so traffic would run backwards")
        return self


class MissionSettings(Section):
    format: Literal[1]
    """Version of this file's format."""
    origin: LatLon
    """The point from which east and north are measured."""
    routes: Annotated[
        Annotated[str, Tag("<text>")]
        | Annotated[
            tuple[RouteSettings, ...], Field(min_length=1, max_length=MAX_ROUTES), Tag("<list>")
        ],
        one_of("the path of a GeoJSON, GPX or KML file, or a list of routes"),
    ]
    """The roads that the driver may take: a GeoJSON, GPX or KML file, or a list."""
    history: (
        Annotated[
            Annotated[str, Tag("<text>")] | Annotated[TimedHistory, Tag("<mapping>")],
            one_of("the path of a file or a folder, or {mean_mps, amplitude_mps, time_scale_s}"),
        ]
        | None
    ) = None
    """A folder or a file of earlier drives, or a speed by time. Without it, the speed limits."""
    map: str | None = None
    """An OpenStreetMap extract, from which the console and the report draw the streets."""
    wind_mps: EastNorth = (0.0, 0.0)
    """The air's velocity as [east, north]: where it blows to. Left out, it is unknown."""
    wind_uncertainty_mps: NonNegative | None = None
    """How far off `wind_mps` may be, until it is measured: by default 40% of it, or
    `supervisor.unknown_wind_mps` if it is left out. With 0 the wind is never measured."""
    fence: Areas | None = None
    """Where the aircraft must stay: [an area, several, or a file](airspace.md)."""
    keep_out: Areas | None = None
    """Zones that it must not enter, in the same forms."""
    uas: UasSettings
    """The aircraft."""
    sites: SiteSettings
    """Where it may land."""
    handover: HandoverSettings = HandoverSettings()
    """What a handover needs."""
    gripper: GripperSettings = GripperSettings()
    """How the parcel is let go, and what shows that it has gone."""
    vehicle: VehicleSettings = VehicleSettings()
    """The link to the car."""
    risk: RiskSettings = RiskSettings()
    """What may be risked."""
    driver: DriverSettings = DriverSettings()
    """The driver model."""
    sampler: SamplerSettings = SamplerSettings()
    """The search for a rendezvous."""
    planner: PlannerSettings = PlannerSettings()
    """The control problem."""
    supervisor: SupervisorSettings = SupervisorSettings()
    """The decision, and how long to wait."""
    autopilot: AutopilotSettings = AutopilotSettings()
    """The link to PX4."""
    tracks: TrackSettings = TrackSettings()
    """How to read track files that are ambiguous."""
    simulation: SimulationSettings = SimulationSettings()
    """The simulator's truth. No flight component reads it."""

    @property
    def states_wind(self) -> bool:
        return "wind_mps" in self.model_fields_set or self.wind_uncertainty_mps is not None

    @property
    def wind_doubt_mps(self) -> float:
        """`wind_uncertainty_mps`, with its default filled in."""
        if not self.states_wind:
            return min(self.supervisor.unknown_wind_mps, _FLYABLE_WIND * self.uas.max_speed_mps)
        given_mps = self.wind_uncertainty_mps
        return 0.4 * math.hypot(*self.wind_mps) if given_mps is None else given_mps

    @model_validator(mode="after")
    def _can_fly_upwind(self) -> "MissionSettings":
        worst_mps = math.hypot(*self.wind_mps) + self.wind_doubt_mps
        if worst_mps >= self.uas.max_speed_mps:
            raise ValueError(
                f"wind_mps and wind_uncertainty_mps add up to {worst_mps:.1f} m/s, against which "
                f"uas.max_speed_mps ({self.uas.max_speed_mps:g}) makes no headway"
            )
        return self
