"""One beat's Hermite reconstruction, its class densities, and the string that it is part of."""

import numpy as np

from ...analysis import Analysis
from ...explanation import Chart, Explanation, Knob, Series, Step
from ...labels import RHYTHM_NAMES
from ...record import Record
from .annotation import Arrlets, Scan, density_peaks, scan, select
from .features import FUNCTION_COUNT, RATE_HZ, REACH, Floats, Trace, basis, detrend, expand
from .grammar import MULTIFOCAL_S, parse
from .network import CLASSES, FIB, MEANINGS, UNKNOWN, shipped_network
from .parameters import Parameters

_SUMMARY = (
    "A 0.4 s window slides along the ECG, and 11 Hermite functions sum up its shape at every step. "
    "A probabilistic neural network says how common that shape is in each class, and an arrlet is "
    "placed where the winning class's density peaks. The string of arrlets is then read like a "
    "sentence whose words are arrhythmias."
)
_KNOB = Knob("smoothing", "Kernel width", 0.04, 0.5, 0.01)
_CONTEXT = round((MULTIFOCAL_S + 2) * RATE_HZ)
_SAME_WAVE = round(0.1 * RATE_HZ)
_SHOWN_S = 4.0  # of the string, on each side of the beat
_SHOWN_DECADES = 15


def explain(record: Record, analysis: Analysis, sample: int, parameters: Parameters) -> Explanation:
    trace = Trace(record, *analysis.workings)
    centre = min(round(sample * RATE_HZ / record.fs), trace.length - 1)
    start, stop = max(centre - _CONTEXT, 0), min(centre + _CONTEXT, trace.length)
    scanned = scan(trace, start, stop, shipped_network(), parameters.smoothing)
    peaks = density_peaks(scanned, parameters)
    arrlets = select(peaks, parameters)
    window = detrend(trace.windows(centre, centre + 1)[0])
    rebuilt = (expand(window).T * basis()).sum(axis=0)
    charts = (
        _reconstruction_chart(window[0], rebuilt, record.leads[trace.lead]),
        _density_chart(scanned, centre),
        _string_chart(trace, arrlets, centre),
    )
    steps = [_expansion_step(window[0], rebuilt)]
    index = _wave_at(arrlets, centre)
    if index is None:
        steps += _rejection_steps(peaks, centre, parameters)
        return Explanation(_SUMMARY, charts, tuple(steps), "No arrlet, so no beat here", _KNOB)
    steps += [*_peak_steps(arrlets, index, parameters), *_grammar_steps(arrlets, index)]
    code = arrlets.code[index]
    return Explanation(_SUMMARY, charts, tuple(steps), f"{CLASSES[code]}: {MEANINGS[code]}", _KNOB)


def _wave_at(arrlets: Arrlets, centre: int) -> int | None:
    distances = abs(arrlets.position - centre)
    return int(distances.argmin()) if (distances <= _SAME_WAVE).any() else None


def _reconstruction_chart(window: Floats, rebuilt: Floats, lead_name: str) -> Chart:
    times_ms = np.arange(-REACH, REACH + 1) * (1000 / RATE_HZ)
    series = (
        Series("Scaled, detrended window", times_ms, window),
        Series(f"{FUNCTION_COUNT} Hermite functions", times_ms, rebuilt, "dashed"),
    )
    title = f"Hermite reconstruction, {lead_name}"
    return Chart(title, "Time from the beat (ms)", "Share of the typical amplitude", series)


def _density_chart(scanned: Scan, centre: int) -> Chart:
    offsets = np.arange(len(scanned.valid)) + scanned.start - centre
    shown = abs(offsets) <= REACH
    decades = scanned.log_densities[:, shown] / np.log(10)
    decades = np.maximum(decades, decades.max() - _SHOWN_DECADES)
    times_ms = offsets[shown] * (1000 / RATE_HZ)
    series = tuple(
        Series(name, times_ms, decades[code], "dashed" if code == UNKNOWN else "line")
        for code, name in enumerate(CLASSES)
    )
    return Chart("Class densities", "Window's centre from the beat (ms)", "log₁₀ density", series)


def _string_chart(trace: Trace, arrlets: Arrlets, centre: int) -> Chart:
    reach = round(_SHOWN_S * RATE_HZ)
    start, stop = max(centre - reach, 0), min(centre + reach, trace.length)
    windows, valid = trace.windows(start, stop)
    values = np.where(valid, windows[:, REACH] - np.median(windows[:, REACH]), np.nan)
    times_s = (np.arange(start, stop) - centre) / RATE_HZ
    shown = arrlets.take((arrlets.position >= start) & (arrlets.position <= stop - 1))
    series = [Series("ECG", times_s, values)]
    for code in np.unique(shown.code):
        marks = np.rint(shown.position[shown.code == code] - start).astype(np.intp)
        series.append(Series(CLASSES[code], times_s[marks], values[marks], "points"))
    return Chart(
        "The string of arrlets",
        "Time from the beat (s)",
        "Share of the typical amplitude",
        tuple(series),
    )


def _expansion_step(window: Floats, rebuilt: Floats) -> Step:
    share = (rebuilt**2).sum() / ((window**2).sum() or np.inf)
    return Step(
        f"How much of the window do {FUNCTION_COUNT} Hermite functions rebuild?",
        f"{share:.0%} of its energy",
    )


def _peak_steps(peaks: Arrlets, index: int, parameters: Parameters) -> list[Step]:
    posterior, hold_s = peaks.posterior[index], peaks.hold_s[index]
    return [
        Step(
            f"Which class is the most probable, at a log₁₀ density over "
            f"{parameters.min_log_density:g}?",
            f"{CLASSES[peaks.code[index]]}, peaking at {peaks.log_density[index] / np.log(10):.1f}",
        ),
        Step(
            f"Is its probability there at least {parameters.min_posterior:.0%}?",
            f"{'Yes' if posterior >= parameters.min_posterior else 'No'}: {posterior:.1%}",
        ),
        Step(
            f"Does it stay the winner for {1000 * parameters.min_hold_s:g} ms or more?",
            f"{'Yes' if hold_s >= parameters.min_hold_s else 'No'}: {1000 * hold_s:.0f} ms",
        ),
    ]


def _rejection_steps(peaks: Arrlets, centre: int, parameters: Parameters) -> list[Step]:
    index = _wave_at(peaks, centre)
    if index is None:
        question = "Is an arrlet class the most probable here, and dense enough?"
        return [Step(question, "No: the window stays unknown")]
    steps = _peak_steps(peaks, index, parameters)
    if len(select(peaks.take(np.arange(len(peaks.code)) == index), parameters).code):
        question = "Does it stand clear of the arrlets beside it?"
        steps.append(Step(question, "No: it is a flank or the T wave of another"))
    return steps


def _grammar_steps(arrlets: Arrlets, index: int) -> list[Step]:
    times_s = arrlets.position / RATE_HZ
    string = " ".join(
        f"[{CLASSES[arrlets.code[each]]}]" if each == index else CLASSES[arrlets.code[each]]
        for each in np.flatnonzero(abs(times_s - times_s[index]) <= _SHOWN_S)
    )
    words = [
        RHYTHM_NAMES.get(word.name, "A premature ventricular contraction")
        for word in parse(arrlets.code, times_s)
        if word.first <= index <= word.last
    ]
    lone = "None: too few FIB in a row" if arrlets.code[index] == FIB else "None"
    return [
        Step("What string is it in?", string),
        Step("Which words of the grammar hold it?", "; ".join(words) or lone),
    ]
