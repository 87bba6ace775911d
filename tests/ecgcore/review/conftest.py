import pytest

from ecgcore import analyze
from ecgcore.review import Review
from ecgcore.simulate import Passage, simulate_record


@pytest.fixture(scope="session")
def record():
    """A simulated minute with ventricular beats from three foci."""
    return simulate_record(script=[Passage("sinus", 60, v_share=0.25, foci=(0, 1, 2))], seed=1)


@pytest.fixture(scope="session")
def automatic(record):
    return analyze(record, "fractal")


@pytest.fixture
def review(record, automatic):
    return Review(record, automatic)


@pytest.fixture(scope="session")
def contents():
    """Give everything about an analysis that a user can see, in a form that compares."""

    def of(analysis):
        arrays = {
            name: values for name, values in vars(analysis.beats).items() if name != "features"
        }
        arrays |= analysis.beats.features | analysis.fractal.arrays()
        arrays |= {"sign": analysis.grouping.sign, "rank": analysis.grouping.rank}
        assert {len(values) for values in arrays.values()} == {len(analysis.beats)}
        texts = {name: repr(values.tolist()) for name, values in arrays.items()}
        return texts, analysis.episodes, analysis.warnings

    return of
