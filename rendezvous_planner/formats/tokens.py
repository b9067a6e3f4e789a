"""The two secrets. They live in the environment, as settings and parameters are recorded."""

from __future__ import annotations

import os
import re
import secrets
from collections.abc import Iterable, Mapping
from enum import Enum

from rendezvous_planner.errors import InputError
from rendezvous_planner.world.settings.address import Address

_SHORTEST_ON_A_NETWORK = 16


class Role(Enum):
    OPERATOR = "operator"  # sees all, starts and aborts
    DRIVER = "driver"  # sends the car's position, and sees the meeting

    @property
    def variable(self) -> str:
        return f"RENDEZVOUS_{self.name}_TOKEN"


Tokens = Mapping[Role, str]


def given_tokens(environment: Mapping[str, str] = os.environ) -> dict[Role, str]:
    return {role: environment[role.variable] for role in Role if environment.get(role.variable)}


def new_token() -> str:
    return secrets.token_hex(16)


def check_tokens(tokens: Tokens, needed: Iterable[Role], address: Address) -> None:
    """Raises InputError unless a server may listen on `address` with these."""
    for role in needed:
        token, name = tokens.get(role, ""), f"the {role.value}'s token"
        if not token:
            cause = f"is needed to listen on {address}. Set {role.variable}, as to the output of "
            raise InputError(name, f"{cause}`openssl rand -hex 16`")
        if not re.fullmatch(r"[\w-]{1,128}", token, re.ASCII):
            raise InputError(name, "may have only letters, digits, - and _, and at most 128")
        if len(token) < _SHORTEST_ON_A_NETWORK and not address.is_loopback:
            cause = f"needs at least {_SHORTEST_ON_A_NETWORK} characters to listen on {address}"
            raise InputError(name, cause)
    if len(set(tokens.values())) < len(tokens):
        raise InputError("the driver's token", "must differ from the operator's")


def without_tokens(text: str, tokens: Tokens) -> str:
    for token in tokens.values():
        text = text.replace(token, "TOKEN")
    return text
