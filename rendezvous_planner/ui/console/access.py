"""For the commands: makes the tokens that the user has not set, and says which links to open."""

from __future__ import annotations

import socket
from collections.abc import Mapping
from dataclasses import replace

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.tokens import Role, given_tokens, new_token
from rendezvous_planner.world.settings.address import Address


def console_address(url: str) -> Address:
    try:
        return Address.parse(url)
    except ValueError as error:
        raise InputError("the console's URL", str(error)) from None


def tokens_for_a_run(environment: Mapping[str, str]) -> dict[Role, str]:
    return {**{role: new_token() for role in Role}, **given_tokens(environment)}


def link_to_show(address: Address, role: Role, token: str, environment: Mapping[str, str]) -> str:
    """A token that the user set outlives this run, so only its variable's name is shown."""
    if address.is_everywhere:
        address = replace(address, host=socket.gethostname())
    shown = f"${role.variable}" if environment.get(role.variable) == token else token
    return f"{address}/{shown}/{role.value}"
