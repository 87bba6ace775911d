import numpy as np

from ecgcore.evaluation.suites.template import split_confusions
from ecgcore.methods.template.matching import CLASSES
from ecgcore.simulate import Passage, simulate_record
from ecgcore.training.template import choose_templates, draw_beats, join


def patient(seed):
    script = [Passage(v_share=0.3)]
    return simulate_record(60, 360, ["II"], script=script, seed=seed, name=f"patient {seed}")


def test_drawn_beats_stand_for_all_of_their_class():
    record = patient(0)
    pool = draw_beats(record, 5, np.random.default_rng(0))
    ventricular = pool.multiplicity[pool.classes == CLASSES.index("V")]
    assert len(ventricular) == 5
    assert round(ventricular.sum()) == (record.annotations.symbol == "V").sum()


def test_chosen_templates_classify_a_new_patient_despite_wrong_labels():
    random = np.random.default_rng(0)
    pool = join(draw_beats(patient(seed), 20, random) for seed in range(4))
    pool.classes[::7] = CLASSES.index("V") - pool.classes[::7]  # swaps N and V
    chosen = choose_templates(pool, 15, random, count=20)
    new = draw_beats(patient(9), 20, random).templates(15)
    assert len(chosen.classes) == 20
    assert (chosen.classify(new.series, "euclidean")[0] == new.classes).mean() > 0.94


def test_the_papers_protocol_never_matches_a_beat_with_itself():
    classes = np.repeat(np.arange(5), 30)
    mismatch = np.random.default_rng(0).random((150, 150)) * (1 - np.eye(150))
    confusion = split_confusions(mismatch, classes, 2).mean(axis=0)
    np.testing.assert_allclose(confusion.sum(axis=1), 20)
    assert confusion.trace() < 30
