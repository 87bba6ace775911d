import numpy as np

from ecgcore.comparison import disagreements


def test_other_labels_missed_beats_and_extra_beats_disagree_once_each():
    first = np.array([100, 200, 300, 400]), np.array(list("NNNN"))
    second = np.array([102, 203, 401, 500]), np.array(list("NVNN"))
    third = np.array([99, 199, 299, 399, 503]), np.array(list("NSNNN"))
    assert disagreements([first, second, third], 100).tolist() == [200, 300, 500]
