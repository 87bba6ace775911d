"""Each method's accuracy on unseen patients, as `ecgcore evaluate comparison --save` found it."""

import json
from functools import cache
from importlib.resources import files
from typing import NamedTuple

ACCURACY_FILE = "accuracy.json"


class Accuracy(NamedTuple):
    """F1 in percent on MIT-BIH DS2, from the raw signal."""

    detection_f1: float
    v_f1: float
    s_f1: float


@cache
def measured_accuracy(method: str) -> Accuracy:
    saved = json.loads((files(__package__) / ACCURACY_FILE).read_text(encoding="utf-8"))
    return Accuracy(**saved[method])
