from dataclasses import replace

import pytest

from ecgcore import Record, analyze
from ecgcore.review import Review
from ecgcore.simulate import Passage, simulate_record


@pytest.fixture(scope="session")
def record():
    script = [Passage("sinus", 40, v_share=0.2), Passage("vt", 4), Passage("sinus", 16)]
    return simulate_record(script=script, seed=2)


@pytest.fixture(scope="session")
def analysis(record):
    """A reviewed analysis: beat 1 is relabelled, and the last five seconds are noise."""
    review = Review(record, analyze(record, "fractal"))
    review.relabel([1], "S")
    review.mark_noise(record.sample_count - 5 * 250, record.sample_count)
    return review.analysis


@pytest.fixture(scope="session")
def with_text(record, analysis):
    """Give the record and the analysis with one text wherever a user's words can arrive."""

    def build(text):
        named = Record(record.signals, record.fs, [text, text], name=text, inferred=[text])
        words = analysis.beats.detail.copy()
        words[:] = text
        beats = replace(analysis.beats, detail=words, reason=words)
        return named, replace(analysis, beats=beats, warnings=[text])

    return build
