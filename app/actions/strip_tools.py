"""What a click on the ECG does, by the tool in hand."""

from ..state import State
from .table import Payload, action


@action("tool")
def change_tool(state: State, payload: Payload) -> None:
    state.tool, state.marks = payload["name"], ()


@action("strip-click")
def click(state: State, payload: Payload) -> None:
    time_s = min(max(float(payload["x"]), 0), (state.record.sample_count - 1) / state.record.fs)
    sample = round(time_s * state.record.fs)
    if state.tool == "select":
        state.choose_near(time_s)
    elif state.tool == "add":
        state.review.add_beat(sample, "N")
        state.follow_review()
        state.choose_near(time_s)
    elif state.tool == "move" and state.beat is not None:
        state.review.move_beat(state.beat, sample)
        state.follow_review()
        state.choose_near(time_s)
        state.tool = "select"
    elif len(state.marks) != 1:
        state.marks = ((time_s, float(payload["y"])),)
    elif state.tool == "calipers":
        state.marks += ((time_s, float(payload["y"])),)
    else:
        start, end = sorted([round(state.marks[0][0] * state.record.fs), sample])
        state.marks = ()
        _mark_stretch(state, start, end + 1)
        state.follow_review()


@action("use-tool")
def click_by_keyboard(state: State, payload: Payload) -> None:
    """Click in the middle of the strip, where a line shows while a tool is in hand."""
    click(state, {"x": state.start_s + state.window_s / 2, "y": 0})


def _mark_stretch(state: State, start: int, end: int) -> None:
    if state.tool == "noise":
        state.review.mark_noise(start, end)
    elif state.tool == "readable":
        state.review.clear_noise(start, end)
    elif state.marked_rhythm:
        state.review.mark_rhythm(start, end, state.marked_rhythm)
    else:
        state.review.clear_rhythm(start, end)
