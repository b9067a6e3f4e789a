"""Starts the two nodes that face the network, for a command that flies."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from rendezvous_planner.formats.tokens import Role, check_tokens, given_tokens
from rendezvous_planner.ros.startup.processes import NodeProcesses
from rendezvous_planner.ros.startup.table import CAR_LINK, CONSOLE
from rendezvous_planner.ui.console.access import console_address, link_to_show, tokens_for_a_run
from rendezvous_planner.world.settings.address import Address
from rendezvous_planner.world.settings.vehicle import VehicleSettings


@dataclass(frozen=True, repr=False)
class Outside:
    """Make it before anything starts, as it raises InputError. Keep it from flight to flight."""

    vehicle: VehicleSettings
    console: Address | None
    tokens: Mapping[Role, str]
    greeting: str  # for the terminal, and never for a log: it may hold the operator's token

    @classmethod
    def of(
        cls, vehicle: VehicleSettings, console_url: str | None, environment: Mapping[str, str]
    ) -> Outside:
        """With a console, missing tokens are made up: its page passes the driver's on."""
        console, tokens, greeting = None, given_tokens(environment), ""
        if console_url is not None:
            console, tokens = console_address(console_url), tokens_for_a_run(environment)
            check_tokens(tokens, Role, console)
            link = link_to_show(console, Role.OPERATOR, tokens[Role.OPERATOR], environment)
            greeting = f"Console: {link}"
        if vehicle.hears_phones and vehicle.address:
            check_tokens(tokens, [Role.DRIVER], vehicle.address)
        return cls(vehicle, console, tokens, greeting)

    def start(self, nodes: NodeProcesses) -> None:
        """`nodes.check` raises if the car's link ends, but not if the console does."""
        variables = {role.variable: token for role, token in self.tokens.items()}
        if self.vehicle.address:
            nodes.start(CAR_LINK, environment=variables)
        if self.console:
            url = {"console_url": str(self.console)}
            nodes.start(CONSOLE, parameters=url, environment=variables)
