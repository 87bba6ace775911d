"""Training the beat detector's three networks, each on the output of those before it."""

from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from .. import detection
from ..detection.candidates import find_candidates, trace_lead
from ..detection.conditioning import RATE, condition, rate_ratio
from ..detection.events import Events, merge_leads
from ..detection.network import Floats, Indices, Network
from ..detection.sequence import describe_events, judge_events
from ..detection.survey import weigh_lead
from ..dsp.filters import fill_invalid
from ..dsp.segments import nearest, runs, spans_to_mask
from ..evaluation.databases import DS1, load_record, record_names
from ..evaluation.reference import fibrillation_spans
from ..progress import Progress, silent
from ..record import Record
from . import augment
from .augment import Random, Strip
from .noise import NoiseMaker
from .perceptron import fit_network

WEIGHTS_DIR = Path(detection.__file__).parent / "weights"
NETWORK_NAMES = ("candidate", "event", "rhythm")
# The noise stress test is made of these two records.
STRESS_TEST_RECORDS = ("118", "119")

_AUGMENTED_STRIPS = 7000
_SAME_BEAT_S = 0.11
_UNCLEAR_S = 0.16
_CHANGES = (
    (0.05, augment.add_heart_block),
    (0.1, augment.add_pauses),
    (0.1, augment.add_tachycardia),
    (0.08, augment.add_escape_rhythm),
    (0.12, augment.resize_beats),
    (0.16, augment.heighten_waves),
    (0.08, augment.add_pacing),
    (0.08, augment.change_gain),
)


def train(
    data_dir: Path, out_dir: Path | None = None, seed: int = 0, progress: Progress = silent
) -> list[Path]:
    """Fit the networks on DS1 without 118 and 119, svdb and cudb; give their files."""
    rng = np.random.default_rng(seed)
    strips = training_strips(data_dir)
    networks = fit_detector(strips, NoiseMaker(data_dir, rng), rng, _AUGMENTED_STRIPS, progress)
    folder = out_dir or WEIGHTS_DIR
    return [
        network.save(folder / f"{name}.npz")
        for name, network in zip(NETWORK_NAMES, networks, strict=True)
    ]


def training_records(data_dir: Path) -> Iterator[Record]:
    for name in DS1:
        if name not in STRESS_TEST_RECORDS:
            yield load_record(data_dir, "mitdb", name)
    for name in record_names(data_dir, "svdb"):
        yield load_record(data_dir, "svdb", name)


def training_strips(data_dir: Path) -> list[Strip]:
    """Add cudb to the Holter records, for the slow and wide beats of very sick hearts."""
    monitored = (load_record(data_dir, "cudb", name) for name in record_names(data_dir, "cudb"))
    records = chain(training_records(data_dir), monitored)
    return [strip for record in records for strip in clean_strips(record)]


def clean_strips(record: Record) -> list[Strip]:
    """Give the stretches of a record that lie outside ventricular flutter."""
    assert record.annotations is not None
    signal = record.read()
    whole = Strip(fill_invalid(signal), record.fs, *record.annotations.beats(), ~np.isnan(signal))
    flutter = fibrillation_spans(record.annotations, record.sample_count)
    spans = runs(~spans_to_mask(flutter, record.sample_count))
    strips = [whole.cut(start, stop) for start, stop in spans if stop - start > 60 * record.fs]
    # What follows the last beat before an episode is often the episode's unmarked start.
    return [s.cut(0, s.beats[-1] + s.samples(0.2)) for s in strips if len(s.beats) > 30]


def augmented_strips(
    strips: Sequence[Strip], noise: NoiseMaker, rng: Random, count: int
) -> Iterator[Strip]:
    """Cut excerpts, half of them around an ectopic beat, and alter each at random."""
    lengths = np.array([len(strip.beats) for strip in strips])
    for index in rng.choice(len(strips), count, p=lengths**0.5 / np.sum(lengths**0.5)):
        source = strips[index]
        ectopic = source.beats[source.labels != "N"]
        centre = rng.choice(ectopic if len(ectopic) > 20 and rng.random() < 0.5 else source.beats)
        reach = source.samples(rng.choice([2.5, 5, 20, 20, 25]))
        strip = source.cut(max(centre - reach, 0), centre + reach)
        for chance, change in ((0.5, augment.change_leads), (0.7, augment.change_speed), *_CHANGES):
            if rng.random() < chance:
                strip = change(strip, rng)
        if rng.random() < 0.6:
            strip = noise.add(strip)
        yield noise.replace(strip) if rng.random() < 0.27 else strip


def fit_detector(
    strips: Sequence[Strip], noise: NoiseMaker, rng: Random, count: int, progress: Progress
) -> list[Network]:
    def lessons() -> Iterator[Strip]:
        yield from strips
        yield from augmented_strips(strips, noise, rng, count)

    progress(0.0, "Learning what a beat looks like")
    examples = (example for strip in lessons() for example in _candidate_examples(strip))
    networks = [_fit(list(examples), (96, 32), rng)]
    progress(0.5, "Learning to combine leads")
    merged = [_event_examples(strip, networks[0]) for strip in lessons()]
    for fraction in (0.7, 0.85):
        progress(fraction, "Learning the rhythm's part")
        described = [
            (describe_events(events, judge_events(events, networks[1:])), truth)
            for events, truth in merged
            if len(truth)
        ]
        networks.append(_fit(described, (80, 32), rng))
    return networks


def _fit(examples: list[tuple[Floats, Floats]], hidden: Sequence[int], rng: Random) -> Network:
    features = np.vstack([rows[~np.isnan(truth)] for rows, truth in examples])
    truth = np.concatenate([truth[~np.isnan(truth)] for _, truth in examples])
    examples.clear()
    return fit_network(features, truth, np.ones_like(truth), hidden, rng)


def _candidate_examples(strip: Strip) -> Iterator[tuple[Floats, Floats]]:
    for signal, shows in zip(strip.signal, strip.shows, strict=True):
        found = find_candidates(trace_lead(condition(signal, strip.fs)))
        beats = strip.beats[shows[strip.beats]] * float(rate_ratio(strip.fs))
        yield found.features, _truth(found.position, found.height, beats)


def _event_examples(strip: Strip, network: Network) -> tuple[Events, Floats]:
    events = merge_leads([weigh_lead(condition(lead, strip.fs), network) for lead in strip.signal])
    beats = strip.beats[strip.shows[:, strip.beats].any(axis=0)] * float(rate_ratio(strip.fs))
    return events, _truth(events.position, events.vote, beats)


def _truth(position: Indices, strength: Floats, beats: Floats) -> Floats:
    """Give 1 for the strongest position at each beat, NaN for others close to it, and else 0."""
    truth = np.zeros(len(position), dtype=np.float32)
    if not len(beats) or not len(position):
        return truth
    beat = nearest(beats, position)
    distance_s = abs(beats[beat] - position) / RATE
    truth[distance_s < _UNCLEAR_S] = np.nan
    close = np.flatnonzero(distance_s < _SAME_BEAT_S)
    close = close[np.argsort(-strength[close], kind="stable")]
    truth[close[np.unique(beat[close], return_index=True)[1]]] = 1
    return truth
