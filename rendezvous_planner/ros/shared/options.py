"""The ROS parameters that are not settings of the mission."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from rendezvous_planner.world.settings.address import CONSOLE_URL, Address
from rendezvous_planner.world.settings.base import Count, Positive, Section


class NodeOptions(Section):
    """Every node accepts all of them, so that one parameter file can serve the whole graph."""

    mission: Annotated[str, Field(min_length=1)]
    """A mission file, or the name of a bundled mission."""
    drive: str = ""
    """Simulator: a track for the car. Without one, the driver is simulated."""
    other_drives: tuple[str, ...] = ()
    """Simulator: with `drive`, a track for each of `driver.others`."""
    reports: str = ""
    """Simulator: what the receiver of that drive's car sent, in place of the simulated one."""
    seed: Annotated[Count, Field(ge=0)] = 0
    """Seeds the simulator and the sampler."""
    simulate: Literal["both", "car", "uas"] = "both"
    """Simulator: whose topics to publish. With both, it also publishes /clock."""
    speedup: Annotated[Positive, Field(le=50)] = 1.0
    """Simulator: how much faster than real time its /clock may run."""
    auto_start: bool = False
    """Simulator: call `start` until it is accepted, and never again."""
    console_url: str = CONSOLE_URL
    """Console: where it listens, as http://HOST:PORT or https://HOST:PORT."""

    # On the whole section, as a field's complaint would quote the value, and so a token in it.
    @model_validator(mode="after")
    def _has_a_plain_address(self) -> "NodeOptions":
        try:
            Address.parse(self.console_url)
        except ValueError as error:
            raise ValueError(f"console_url {error}") from None
        return self
