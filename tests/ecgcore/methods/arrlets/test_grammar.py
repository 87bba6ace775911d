from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgcore.methods.arrlets.grammar import LETTERS, parse, t_waves


def words(letters, interval_s=0.5, times_s=None):
    codes = np.array([LETTERS.index(letter) for letter in letters], dtype=np.intp)
    times_s = np.arange(len(codes)) * interval_s if times_s is None else np.array(times_s)
    return parse(codes, times_s)


@pytest.mark.parametrize(
    ("letters", "expected"),
    [
        ("", []),
        ("qqqq", []),
        ("q1q", [("PVC", 1, 1)]),
        ("q22q", [("COUPLET", 1, 2)]),
        ("q111q", [("VT", 1, 3)]),
        ("q1q1q1q", [("B", 1, 5)]),
        ("q1q1qq", [("PVC", 1, 1), ("PVC", 3, 3)]),
        ("2qq2qq2qq2", [("T", 0, 9)]),
        ("1q1q11", [("PVC", 0, 0), ("PVC", 2, 2), ("COUPLET", 4, 5)]),
        ("1qqq2q", [("MULTIFOCAL", 0, 4), ("PVC", 0, 0), ("PVC", 4, 4)]),
        ("1q2q1", [("MULTIFOCAL", 0, 4), ("B", 0, 4)]),
        ("qffffffq", [("VF", 1, 6)]),
        ("ff12ffqff", [("VF", 0, 8)]),
        ("qfqfqfqfqfqfqf", []),
        ("qfffffq", []),
        ("111ffffff2", [("VT", 0, 2), ("VF", 3, 8), ("PVC", 9, 9)]),
    ],
)
def test_strings_parse_into_words(letters, expected):
    assert words(letters) == expected


def test_a_run_under_100_a_minute_is_not_tachycardia():
    assert words("111", interval_s=0.7) == [("IVR", 0, 2)]


def test_no_word_spans_a_long_silence():
    assert words("1111", times_s=[0, 0.4, 5, 5.4]) == [("COUPLET", 0, 1), ("COUPLET", 2, 3)]


def test_distant_beats_of_two_shapes_are_not_multifocal():
    assert words("1qqqqq2", interval_s=2) == [("PVC", 0, 0), ("PVC", 6, 6)]


def test_only_a_lone_fib_soon_after_an_arrlet_is_a_t_wave():
    codes = np.array([LETTERS.index(letter) for letter in "1fqfqffffff"])
    times_s = np.cumsum([0, 0.3, 1, 0.8, 0.8, *[0.2] * 6])
    assert np.flatnonzero(t_waves(codes, times_s)).tolist() == [1]


@given(st.text(LETTERS, max_size=60))
def test_every_ventricular_arrlet_is_in_exactly_one_word(letters):
    found = [word for word in words(letters) if word.name != "MULTIFOCAL"]
    assert all(one.last < other.first for one, other in pairwise(found))
    covered = {index for word in found for index in range(word.first, word.last + 1)}
    assert covered >= {index for index, letter in enumerate(letters) if letter in "12"}
