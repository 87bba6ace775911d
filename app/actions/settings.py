"""Choices that change only how things are shown."""

from collections.abc import Callable
from typing import Any

from ..state import TABS, State
from .table import Payload, Refused, action

# The fields of the state that a control sets directly, and how to read its value.
SETTINGS: dict[str, Callable[[Any], Any]] = {
    "theme": str,
    "gain_mm_mv": lambda value: float(value) if value else None,
    "level_baseline": bool,
    "all_leads": bool,
    "marked_rhythm": str,
    "measure": str,
    "split": str,
    "lead": int,
    "other_lead": int,
    "sign_space": str,
    "clusters_shown": int,
    "episode_rhythm": str,
    "episodes_shown": int,
    "knob": lambda value: float(value) if value != "" else None,
}


@action("set", needs_record=False)
def change_settings(state: State, payload: Payload) -> None:
    for name, value in payload.items():
        setattr(state, name, SETTINGS[name](value))
    if "gain_mm_mv" in payload or "all_leads" in payload:
        state.marks = ()  # they would no longer lie on the trace


@action("view", needs_record=False)
def change_tab(state: State, payload: Payload) -> None:
    if payload["name"] not in TABS:
        raise Refused(f"There is no view “{payload['name']}”. Choose from {', '.join(TABS)}.")
    state.tab = payload["name"]


@action("speed")
def change_paper_speed(state: State, payload: Payload) -> None:
    middle_s = state.start_s + state.window_s / 2
    if state.beat is not None and abs(state.time_of(state.beat) - middle_s) < state.window_s / 2:
        middle_s = state.time_of(state.beat)
    state.speed_mm_s = float(payload["mm_s"])
    state.centre(middle_s)


@action("resize", needs_record=False)
def resize(state: State, payload: Payload) -> None:
    state.strip_px = max(200, int(payload["width"]))
    if state.has_record:
        state.jump(state.start_s)
