"""One beat's local dimensions beside its nearest template."""

import numpy as np

from ...analysis import Analysis
from ...estimators.spectral import local_dimension
from ...explanation import Chart, Explanation, Knob, Series, Step
from ...record import Record
from .matching import CLASS_NAMES, CLASSES, LABELS, shipped_templates
from .parameters import WINDOWS, Parameters
from .series import AFTER, BEFORE, RATE_HZ, Floats, cut_segments, window_times_s

_KNOB = Knob("window", "Window W (samples at 360 Hz)", WINDOWS[0], WINDOWS[-1], WINDOWS.step)
_TIME_AXIS = "Time from the R peak (ms)"


def explain(record: Record, analysis: Analysis, sample: int, parameters: Parameters) -> Explanation:
    _, segments = next(cut_segments(record, analysis.workings, [sample]))
    series = local_dimension(segments, parameters.window)
    templates = shipped_templates(parameters.window)
    mismatch = templates.mismatch(series, parameters.matching)[0]
    times_ms = 1000 * window_times_s(parameters.window)
    curves = [Series("This beat", times_ms, series[0])]
    beat_chart = _beat_chart(segments[0])
    summary = _summary(parameters)
    if np.isnan(mismatch).any():
        step = Step("Can half of the curve be measured?", "No: the signal is missing or flat")
        return Explanation(
            summary, (_curve_chart(curves), beat_chart), (step,), "Q: unreadable", _KNOB
        )

    nearest = mismatch.argmin()
    winner = templates.classes[nearest]
    name = f"Nearest template ({CLASSES[winner]})"
    curves.append(Series(name, times_ms, templates.series[nearest], "dashed"))
    least = np.array([mismatch[templates.classes == code].min() for code in range(len(CLASSES))])
    measure, scores = ("Distance", least)
    if parameters.matching == "correlation":
        measure, scores = ("Correlation", 1 - least)
    bars = Series(measure, np.arange(len(CLASSES)), scores, "bars")
    score_chart = Chart(
        "The best template of each class", "Class", measure, (bars,), tuple(CLASSES)
    )
    steps = tuple(
        Step(f"How close is the nearest {CLASS_NAMES[code]}?", f"{measure} {scores[code]:.2f}")
        for code in np.argsort(least, kind="stable")
    )
    charts = (_curve_chart(curves), beat_chart, score_chart)
    return Explanation(summary, charts, steps, f"{LABELS[winner]}: {CLASS_NAMES[winner]}", _KNOB)


def _summary(parameters: Parameters) -> str:
    return (
        f"A window of {parameters.window} samples ({1000 * parameters.window / RATE_HZ:.0f} ms) "
        "slides along the beat, and the slope of its spectrum gives a local fractal dimension: "
        "low where the trace is smooth, as in the QRS, and high where only noise moves it. "
        "That curve is compared with the stored curves of labelled beats from other patients. "
        "The beat takes the class of the closest one."
    )


def _curve_chart(curves: list[Series]) -> Chart:
    return Chart("Local dimension along the beat", _TIME_AXIS, "Local dimension", tuple(curves))


def _beat_chart(segment: Floats) -> Chart:
    trace = Series("This beat", 1000 * np.arange(-BEFORE, AFTER) / RATE_HZ, segment)
    return Chart("The beat, scaled to unit power", _TIME_AXIS, "Amplitude", (trace,))
