"""What the simulated heart does, and the beats that follow from it."""

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

from .shapes import FOCI


class Rhythm(NamedTuple):
    note: str  # WFDB's name
    rate_bpm: float  # the default


RHYTHMS = {
    "sinus": Rhythm("N", 70),
    "bigeminy": Rhythm("B", 70),
    "trigeminy": Rhythm("T", 70),
    "svt": Rhythm("SVTA", 165),
    "af": Rhythm("AFIB", 100),
    "vt": Rhythm("VT", 170),
    "paced": Rhythm("P", 70),
    "pause": Rhythm("N", 70),
    "vf": Rhythm("VF", 300),
}
BREATH_HZ = 0.25
SHORTEST_INTERVAL_S = 0.24


@dataclass(frozen=True)
class Passage:
    """A stretch of one rhythm: sinus, bigeminy, trigeminy, svt, af, vt, paced, pause or vf.

    In sinus rhythm, `s_share`, `v_share`, `couplet_share` and `fusion_share` are the chances of
    each event after a normal beat; `v_share` also holds in af. Ventricular beats come from the
    `foci`, numbered 0 to 2. `variability` is the swing of the sinus interval with breathing, as a
    share of it. `artefact_mv` adds electrode motion and muscle noise of about that RMS.
    """

    rhythm: str = "sinus"
    duration_s: float = 60.0
    rate_bpm: float | None = None  # None gives a rate that is usual for the rhythm
    s_share: float = 0.0
    v_share: float = 0.0
    couplet_share: float = 0.0
    fusion_share: float = 0.0
    foci: tuple[int, ...] = (0,)
    variability: float = 0.03
    artefact_mv: float = 0.0

    def __post_init__(self) -> None:
        if self.rhythm not in RHYTHMS:
            raise ValueError(f"There is no rhythm {self.rhythm!r}; use {', '.join(RHYTHMS)}.")
        if not 0.1 <= self.duration_s < math.inf:
            raise ValueError(f"duration_s is {self.duration_s}; give 0.1 s or more.")
        if self.rate_bpm is not None and not 15 <= self.rate_bpm <= 400:
            raise ValueError(f"rate_bpm is {self.rate_bpm}; give 15 to 400.")
        shares = (self.s_share, self.v_share, self.couplet_share, self.fusion_share)
        if not (min(shares) >= 0 and sum(shares) <= 1):
            raise ValueError(f"The shares are {shares}; give chances that add up to 1 at most.")
        if not self.foci or not set(self.foci) <= set(range(len(FOCI))):
            raise ValueError(f"foci is {self.foci}; give numbers from 0 to {len(FOCI) - 1}.")
        if not (0 <= self.variability <= 0.3 and 0 <= self.artefact_mv < math.inf):
            raise ValueError("Give a variability from 0 to 0.3, and an artefact_mv from 0 up.")

    @property
    def interval_s(self) -> float:
        return 60 / (self.rate_bpm or RHYTHMS[self.rhythm].rate_bpm)


class Span(NamedTuple):
    passage: Passage
    start_s: float
    end_s: float


class Beat(NamedTuple):
    time_s: float
    shape: str  # a key of `shapes.SHAPES`


def lay_out(script: Sequence[Passage], duration_s: float) -> list[Span]:
    """Repeat the script until it fills the duration."""
    spans, start_s = [], 0.0
    for passage in cycle(script):
        if start_s >= duration_s:
            break
        spans.append(Span(passage, start_s, min(start_s + passage.duration_s, duration_s)))
        start_s += passage.duration_s
    return spans


def schedule_beats(spans: Sequence[Span], seed: int) -> list[Beat]:
    """List the beats in order. None lies so near the record's end that it is cut off."""
    chance = random.Random(seed)
    beats: list[Beat] = []
    last_s = 0.4 - spans[0].passage.interval_s
    for passage, start_s, end_s in spans:
        if passage.rhythm in ("pause", "vf"):
            last_s = end_s
            continue
        if not beats or beats[-1].time_s < last_s:
            last_s = start_s + 0.4 - passage.interval_s
        for beat in _beats_after(passage, max(last_s, start_s - 0.8 * passage.interval_s), chance):
            if beat.time_s >= min(end_s, spans[-1].end_s - 0.15):
                break
            if beat.time_s >= (beats[-1].time_s + SHORTEST_INTERVAL_S if beats else 0.15):
                beats.append(beat)
                last_s = beat.time_s
    return beats


def _beats_after(passage: Passage, time_s: float, chance: random.Random) -> Iterator[Beat]:
    if passage.rhythm in ("sinus", "bigeminy", "trigeminy"):
        return _sinus(passage, time_s, chance)
    return (_fibrillating if passage.rhythm == "af" else _regular)(passage, time_s, chance)


def _regular(passage: Passage, time_s: float, chance: random.Random) -> Iterator[Beat]:
    shapes = {"svt": "atrial", "vt": f"ventricular {passage.foci[0]}", "paced": "paced"}
    jitter = 0.0 if passage.rhythm == "paced" else 0.015
    while True:
        time_s += passage.interval_s * chance.gauss(1, jitter)
        yield Beat(time_s, shapes[passage.rhythm])


def _fibrillating(passage: Passage, time_s: float, chance: random.Random) -> Iterator[Beat]:
    """The node recovers, then waits a random time for an impulse that it can conduct."""
    while True:
        if chance.random() < passage.v_share:
            time_s += 0.7 * passage.interval_s
            yield Beat(time_s, f"ventricular {chance.choice(passage.foci)}")
            time_s += 0.3 * passage.interval_s
        time_s += passage.interval_s * (0.58 + chance.gammavariate(3, 0.14))
        yield Beat(time_s, "conducted")


def _sinus(passage: Passage, node_s: float, chance: random.Random) -> Iterator[Beat]:
    """Follow the sinus node, which a ventricular beat leaves alone and an atrial one resets."""
    drift, normal_run = 0.0, 0
    while True:
        drift = 0.9 * drift + chance.gauss(0, 0.3 * passage.variability)
        breath = passage.variability * math.sin(2 * math.pi * BREATH_HZ * node_s)
        interval_s = passage.interval_s * math.exp(drift + breath)
        event = _next_event(passage, normal_run, chance)
        normal_run = normal_run + 1 if event == "normal" else 0
        focus = chance.choice(passage.foci)
        if event == "atrial":
            node_s += interval_s * chance.uniform(0.58, 0.74)
            yield Beat(node_s, "atrial")
            node_s += 0.1 * interval_s
        elif event in ("ventricular", "couplet"):
            time_s = node_s + interval_s * (FOCI[focus].coupling + chance.gauss(0, 0.015))
            yield Beat(time_s, f"ventricular {focus}")
            if event == "couplet":
                time_s += chance.uniform(0.38, 0.46)
                yield Beat(time_s, f"ventricular {focus}")
            # Sinus impulses are blocked until the ventricles have recovered.
            node_s += interval_s * max(1, (time_s + 0.45 - node_s) // interval_s)
        else:
            node_s += interval_s
            yield Beat(node_s, f"fusion {focus}" if event == "fusion" else "normal")


def _next_event(passage: Passage, normal_run: int, chance: random.Random) -> str:
    if passage.rhythm != "sinus":
        return (
            "ventricular" if normal_run == (1 if passage.rhythm == "bigeminy" else 2) else "normal"
        )
    if not normal_run:
        return "normal"
    shares = [passage.s_share, passage.v_share, passage.couplet_share, passage.fusion_share]
    events = ["atrial", "ventricular", "couplet", "fusion", "normal"]
    return chance.choices(events, [*shares, 1 - sum(shares)])[0]
