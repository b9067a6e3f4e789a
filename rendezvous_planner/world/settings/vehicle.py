"""Settings of the link to the car."""

from typing import Literal

from pydantic import model_validator

from rendezvous_planner.world.settings.address import WEB_SCHEMES, Address
from rendezvous_planner.world.settings.base import Positive, Section

SOURCE_SCHEMES = (*WEB_SCHEMES, "gpsd")
_NAMED_SOURCES = ("topic", "follow_target")

SpeedUnit = Literal["knots", "mps", "kmh"]


class VehicleSettings(Section):
    source: str = "topic"
    """Where the car's position comes from: `topic`; `follow_target`, through the autopilot;
    `gpsd://HOST:PORT`; or `http://HOST:PORT` or `https://HOST:PORT`, to listen there for a phone.
    """
    public_url: str | None = None
    """Where the phone finds `source`, if a tunnel or a router stands between them."""
    speed_unit: SpeedUnit = "knots"
    """Of a speed sent in a URL or a form, until the distance between fixes shows another."""
    max_age_s: Positive = 30.0
    """A fix stamped further than this from the present is counted, but not published."""

    @property
    def address(self) -> Address | None:
        """None where the position does not come through the node `car_link`."""
        if self.source in _NAMED_SOURCES:
            return None
        return Address.parse(self.source, SOURCE_SCHEMES)

    @property
    def hears_phones(self) -> bool:
        return self.address is not None and self.address.scheme in WEB_SCHEMES

    # On the whole section, as a field's complaint would quote the value, and so a token in it.
    @model_validator(mode="after")
    def _has_plain_addresses(self) -> "VehicleSettings":
        try:
            _ = self.address
        except ValueError as error:
            named = " or ".join(_NAMED_SOURCES)
            raise ValueError(f"source, unless it is {named}, {error}") from None
        try:
            if self.public_url is not None:
                Address.parse(self.public_url)
        except ValueError as error:
            raise ValueError(f"public_url {error}") from None
        return self
