"""The table of actions."""

import math
from collections.abc import Callable
from typing import Any

from ..state import State

Payload = dict[str, Any]
Action = Callable[[State, Payload], None]

ACTIONS: dict[str, Action] = {}


class Refused(ValueError):
    """The user asked for something that cannot be done. The message says why."""


def action(name: str, needs_record: bool = True) -> Callable[[Action], Action]:
    def enter(function: Action) -> Action:
        def guarded(state: State, payload: Payload) -> None:
            if state.has_record or not needs_record:
                function(state, payload)

        ACTIONS[name] = guarded
        return function

    return enter


def number(text: Any, what: str) -> float:
    """Read a number that the user typed, with either decimal mark."""
    try:
        value = float(str(text).replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise Refused(f"“{text}” is not a number. Enter {what}.")
    return value
