"""The training examples: each patient seen whole, through one lead, in noise and in strips."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ...detection.multilead import detect_beats
from ...dsp.filters import fill_invalid
from ...dsp.resample import resample
from ...dsp.segments import inside_spans
from ...evaluation.databases import DS1, PACED, load_record, record_names
from ...evaluation.reference import fibrillation_spans
from ...labels import class_codes
from ...matching import match_beats
from ...methods.recommended import outcomes
from ...methods.recommended.arrays import Array
from ...methods.recommended.features import Section, measure_section
from ...progress import Progress
from ...record import Record
from . import splicing
from .rhythms import write_script

FOLD_COUNT = 5
IGNORED = -1
_STRIPS_PER_RECORD = 12
_SCRIPTS_PER_RECORD = 20


@dataclass(frozen=True, eq=False)
class View:
    """A signal with its true beats."""

    kind: str
    record: Record
    samples: Array
    labels: Array
    left_out: ArrayLike = ()  # spans of ventricular flutter, where beats are not marked


@dataclass(frozen=True, eq=False)
class Example:
    source: str  # such as "svdb/800"
    kind: str
    section: Section
    classes: Array  # per beat: an index into OUTCOMES, or IGNORED


def load_patients(data_dir: Path) -> dict[str, Record]:
    """Read the training records. DS2 is never among them."""
    names = [("mitdb", name) for name in DS1 + PACED]
    names += [("svdb", name) for name in record_names(data_dir, "svdb")]
    return {f"{base}/{name}": load_record(data_dir, base, name) for base, name in names}


def assign_folds(patients: dict[str, Record]) -> dict[str, int]:
    """Deal the patients out so that the folds get like shares of paced and S beats."""

    def richness(source: str) -> tuple[bool, int]:
        labels = _true_beats(patients[source])[1]
        return bool((labels == "Q").mean() > 0.3), int((labels == "S").sum())

    order = [*range(FOLD_COUNT), *reversed(range(FOLD_COUNT))]
    ranked = sorted(patients, key=richness, reverse=True)
    return {source: order[place % len(order)] for place, source in enumerate(ranked)}


def make_examples(
    data_dir: Path,
    patients: dict[str, Record],
    folds: dict[str, int],
    seed: int,
    progress: Progress,
) -> list[Example]:
    examples = []
    for place, (source, views) in enumerate(make_views(data_dir, patients, folds, seed)):
        progress(place / len(patients), f"Measuring {source}")
        examples += [example for view in views if (example := make_example(source, view))]
    return examples


def make_views(
    data_dir: Path, patients: dict[str, Record], folds: dict[str, int], seed: int
) -> Iterator[tuple[str, list[View]]]:
    noises = [load_record(data_dir, "nstdb", name) for name in ("ma", "bw")]
    noise = np.array([resample(each.read(), each.fs, splicing.RATE_HZ) for each in noises])
    noise -= noise.mean(axis=2, keepdims=True)
    noise /= noise.std(axis=2, keepdims=True)
    made = {source: splicing.make_donor(record) for source, record in patients.items()}
    donors = {source: donor for source, donor in made.items() if donor is not None}
    for place, (source, record) in enumerate(patients.items()):
        rng = np.random.default_rng([seed, place])
        views = list(_real_views(record, noise, rng))
        if source in donors:
            # Shapes are lent within a fold only, so that no patient leaks into another.
            others = [donors[other] for other in donors if folds[other] == folds[source]]
            views += [
                _simulated_view(donors[source], others, noise, rng)
                for _ in range(_SCRIPTS_PER_RECORD)
            ]
        yield source, views


def make_example(source: str, view: View) -> Example | None:
    """Measure the beats that the detector finds, so that the networks learn its errors too."""
    detection = detect_beats(view.record)
    samples = detection.sample
    if len(samples) < 2:
        return None
    classes = np.full(len(samples), outcomes.UNCLASSIFIABLE)
    partner = match_beats(view.samples, samples, view.record.fs)
    classes[partner[partner >= 0]] = class_codes(view.labels[partner >= 0])
    if source.removeprefix("mitdb/") not in PACED and not view.kind.startswith("simulated"):
        classes[classes == outcomes.PACED] = IGNORED  # there, Q means that nobody could tell
    classes[inside_spans(samples, view.left_out)] = IGNORED
    section = measure_section(view.record, samples, detection.paced, detection.quality)
    return Example(source, view.kind, _compact(section), classes)


def _compact(section: Section) -> Section:
    """Halve the largest arrays, since every example stays in memory until the second stage."""
    shape_kin, p_kin = (
        replace(kin, weights=kin.weights.astype(np.float16))
        for kin in (section.shape_kin, section.p_kin)
    )
    return replace(section, shape_kin=shape_kin, p_kin=p_kin)


def _true_beats(record: Record) -> tuple[Array, Array]:
    assert record.annotations is not None
    return record.annotations.beats()


def _real_views(record: Record, noise: Array, rng: np.random.Generator) -> Iterator[View]:
    samples, labels = _true_beats(record)
    assert record.annotations is not None
    flutter = fibrillation_spans(record.annotations, record.sample_count)
    yield View("whole", record, samples, labels, flutter)
    signal = fill_invalid(record.read())
    ectopic = samples[labels != "N"]

    def excerpt(kind: str, duration_s: float, mixing: Array, loudness: float) -> View:
        length = int(duration_s * record.fs)
        aimed = len(ectopic) and rng.random() < 0.6
        middle = rng.choice(ectopic if aimed else samples) + rng.uniform(-0.4, 0.4) * length
        start = int(np.clip(middle - length / 2, 0, record.sample_count - length))
        part = (mixing @ signal[:, start : start + length]).astype(np.float32)
        # Playing a record faster or slower gives a patient with another rate and QRS width.
        fs = record.fs * np.exp(rng.uniform(-0.12, 0.12) * (kind in ("mixed", "noisy")))
        inside = (samples >= start) & (samples < start + length)
        noisy = _with_noise(part, fs, noise, loudness, rng) if loudness else part
        return View(
            kind, Record(noisy, fs), samples[inside] - start, labels[inside], flutter - start
        )

    for lead in np.eye(2):
        yield excerpt("one lead", 600, lead[None], 0)
    yield excerpt("mixed", 300, _mixing(1, rng), 0.1)
    yield excerpt("mixed", 300, _mixing(3, rng), 0.2)
    yield excerpt("noisy", 300, _mixing(rng.integers(1, 3), rng), 0.8)
    for _ in range(_STRIPS_PER_RECORD):
        mixing = _mixing(rng.choice([1, 1, 2, 6]), rng)
        yield excerpt("strip", rng.choice([6, 10, 10, 30, 30]), mixing, rng.choice([0, 0.1, 0.4]))


def _simulated_view(
    donor: splicing.Donor, others: list[splicing.Donor], noise: Array, rng: np.random.Generator
) -> View:
    name, cues = write_script(int(rng.choice([12, 35, 150, 300, 400])), rng)
    signal, samples = splicing.splice(cues, donor, others, rng)
    mixing = np.eye(2) if rng.random() < 0.5 else _mixing(rng.integers(1, 3), rng)
    loudness = np.exp(rng.uniform(-3.5, -1))
    signal = _with_noise(mixing @ signal, splicing.RATE_HZ, noise, loudness, rng)
    labels = np.array([cue.label for cue in cues])
    return View(f"simulated {name}", Record(signal, splicing.RATE_HZ), samples, labels)


def _mixing(lead_count: int | np.integer, rng: np.random.Generator) -> Array:
    """Make new leads as other projections of the two that were recorded."""
    angles = rng.normal(0, 0.7) + np.pi * np.arange(lead_count) / lead_count
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _with_noise(
    signal: Array, fs: float, noise: Array, loudness: float, rng: np.random.Generator
) -> Array:
    """Add muscle noise and baseline wander, `loudness` times the size of each lead at most."""
    places = (np.arange(signal.shape[1]) * splicing.RATE_HZ / fs).astype(np.intp)
    noisy = signal.astype(np.float32)
    for lead in noisy:
        size = lead.std()
        for kind, gain in zip(noise, (1, 2), strict=True):
            start = rng.integers(kind.shape[1] - places[-1])
            lead += (
                loudness * gain * size * rng.uniform(0.2, 1) * kind[rng.integers(2), start + places]
            )
    return noisy
