"""Corrections. The logic is `ecgcore.review`'s; these only say which beats are meant."""

import numpy as np

from ..state import State
from .table import Payload, action


@action("relabel")
def relabel(state: State, payload: Payload) -> None:
    if state.beat is not None:
        state.review.relabel([state.beat], payload["label"])
        state.follow_review()


@action("relabel-group")
def relabel_group(state: State, payload: Payload) -> None:
    """Relabel the selection or, without one, the chosen beat's cluster."""
    if state.selection is not None:
        state.review.relabel(state.selection, payload["label"])
    elif state.beat is not None:
        cluster = int(state.analysis.beats.cluster[state.beat])
        state.review.relabel_cluster(cluster, payload["label"])
    state.follow_review()


@action("relabel-cluster")
def relabel_cluster(state: State, payload: Payload) -> None:
    state.review.relabel_cluster(int(payload["number"]), payload["label"])
    state.follow_review()


@action("tick")
def tick_cluster(state: State, payload: Payload) -> None:
    state.ticked ^= {int(payload["number"])}


@action("merge")
def merge_ticked(state: State, payload: Payload) -> None:
    state.review.merge_clusters(sorted(state.ticked))
    state.ticked, state.selection = frozenset(), None
    state.follow_review()


@action("split")
def split_selection(state: State, payload: Payload) -> None:
    if state.beat is not None:
        beats = np.array([state.beat]) if state.selection is None else state.selection
        number = state.review.split_cluster(beats)
        state.follow_review()
        state.select(beats, f"cluster {number}")


@action("delete")
def delete_beat(state: State, payload: Payload) -> None:
    if state.beat is not None:
        state.review.delete_beats([state.beat])
        state.follow_review()


@action("delete-selection")
def delete_selection(state: State, payload: Payload) -> None:
    if state.selection is not None:
        state.review.delete_beats(state.selection)
        state.follow_review()


@action("nudge")
def nudge_beat(state: State, payload: Payload) -> None:
    """Move the chosen beat by 10 ms."""
    if state.beat is not None:
        shift = int(payload["step"]) * max(1, round(0.01 * state.record.fs))
        state.review.move_beat(state.beat, int(state.analysis.beats.sample[state.beat]) + shift)
        state.follow_review()


@action("dismiss-episode")
def dismiss_episode(state: State, payload: Payload) -> None:
    state.review.clear_rhythm(int(payload["start"]), int(payload["end"]))
    state.follow_review()


@action("undo")
def undo(state: State, payload: Payload) -> None:
    if state.review.can_undo:
        state.review.undo()
        state.ticked = frozenset()
        state.follow_review()


@action("redo")
def redo(state: State, payload: Payload) -> None:
    if state.review.can_redo:
        state.review.redo()
        state.ticked = frozenset()
        state.follow_review()
