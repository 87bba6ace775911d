"""One beat's log-log fit, and its stretch's path through the paper's rules."""

from collections.abc import Iterator

import numpy as np

from ...analysis import Analysis
from ...dsp.segments import nearest
from ...estimators.higuchi import curve_lengths
from ...explanation import Chart, Explanation, Knob, Series, Step
from ...record import Record
from . import decision
from .decision import BEAT_CLASSES, BEAT_LABELS, Features
from .features import WINDOW_S, Stretch, Trace, measure, read_trace
from .model import Thresholds, shipped_network, shipped_thresholds
from .parameters import KMAX_RANGE, Parameters
from .preprocessing import RATE_HZ

_KNOB = Knob("kmax", "Longest step kmax (samples at 250 Hz)", KMAX_RANGE[0], KMAX_RANGE[-1], 1)
_SUMMARY = (
    "The trace from this beat to the next is measured with longer and longer steps: the faster "
    "its length shrinks, the rougher it is, and that slope is its Higuchi dimension. "
    "A beat that a pause follows is suspect, and takes the class of the band that its dimension "
    "falls in; a wide, smooth ventricular beat has a low one. "
    "The suspects in ten minutes are then counted, and a chain of rules gives one verdict."
)


def explain(record: Record, analysis: Analysis, sample: int, parameters: Parameters) -> Explanation:
    lead, stretches = analysis.workings
    position = sample * RATE_HZ / record.fs
    stretch = min(stretches, key=lambda each: abs(each.peaks - position).min(initial=np.inf))
    trace = read_trace(record, lead, stretch.start, stretch.stop)
    if parameters.kmax != analysis.parameters.kmax:
        stretch = measure(trace, parameters.kmax)
    row = int(nearest(stretch.peaks, position))
    limits = shipped_thresholds(parameters.thresholds)
    classes = decision.classify_beats(stretch, parameters.lengthening_s, limits)
    code = classes[row]
    features = decision.summarise(stretch, classes)
    verdict = decision.decide(features, limits, shipped_network())
    return Explanation(
        _SUMMARY,
        (*_beat_charts(trace, stretch, row, parameters.kmax), _window_chart(stretch)),
        (
            *_beat_steps(stretch, row, code, parameters, limits),
            *_verdict_steps(features, limits),
        ),
        f"{BEAT_LABELS[code]}: {BEAT_CLASSES[code]}. Its stretch: {verdict.lower()}",
        _KNOB,
    )


def _beat_charts(trace: Trace, stretch: Stretch, row: int, kmax: int) -> Iterator[Chart]:
    dimension = stretch.dimensions[row]
    if np.isnan(dimension):
        return
    start = stretch.peaks[row] - trace.offset
    interval = trace.signal[start : start + int(stretch.rr_samples[row])]
    lengths = curve_lengths(interval, [0], [len(interval)], kmax)[0]
    steps = np.flatnonzero(lengths > 0) + 1
    log_k, log_length = np.log10(steps), np.log10(lengths[steps - 1])
    line = log_length.mean() - dimension * (log_k - log_k.mean())
    fit = (
        Series("Measured", log_k, log_length, "points"),
        Series(f"Slope −{dimension:.2f}", log_k, line),
    )
    yield Chart("Length against step", "log₁₀ step k", "log₁₀ length L(k)", fit)

    times_ms = 1000 * np.arange(len(interval)) / RATE_HZ
    longest = steps[-1]
    traces = (
        Series("Step 1", times_ms, interval),
        Series(f"Step {longest}", times_ms[::longest], interval[::longest], "dashed"),
    )
    yield Chart("From this beat to the next, cleaned", "Time (ms)", "Amplitude", traces)


def _window_chart(stretch: Stretch) -> Chart:
    middles_s = stretch.start / RATE_HZ + WINDOW_S * (
        np.arange(len(stretch.window_dimensions)) + 0.5
    )
    curve = Series(f"Each {WINDOW_S:g} s", middles_s / 60, stretch.window_dimensions)
    return Chart(
        "Local-FD is this curve's largest jump", "Time (min)", "Higuchi dimension", (curve,)
    )


def _beat_steps(
    stretch: Stretch, row: int, code: int, parameters: Parameters, limits: Thresholds
) -> Iterator[Step]:
    question = f"Is the next RR interval over {parameters.lengthening_s:g} s longer than the last?"
    change_s = stretch.lengthening_s[row]
    if np.isnan(change_s):
        yield Step(question, "Unknown, as a neighbour is missing: not suspect")
    elif not decision.suspects(stretch, parameters.lengthening_s)[row]:
        yield Step(question, f"No: {change_s:+.3f} s, so not suspect")
    else:
        yield Step(question, f"Yes: {change_s:+.3f} s, so suspect")
        psvt, pvc, pac = limits.band_edges
        yield Step(
            f"Which band is its dimension in? PSVT up to {psvt:g}, PVC to {pvc:g}, PAC to {pac:g}.",
            f"{stretch.dimensions[row]:.3f}: {BEAT_CLASSES[code]}",
        )


def _verdict_steps(features: Features, limits: Thresholds) -> Iterator[Step]:
    network = shipped_network()
    for rule in decision.rules(features, limits, network):
        if rule.holds or rule.verdict != decision.UNREADABLE:
            question, evidence = _wording(rule.verdict, features, limits)
            yield Step(question, f"{'Yes' if rule.holds else 'No'}: {evidence}")
        if rule.holds:
            break
    if rule.verdict in (decision.AF, decision.FLUTTER):
        chance = decision.flutter_chance(features, network)
        yield Step("Does the network say flutter or fibrillation?", f"Flutter {chance:.0%}")


def _wording(verdict: str, features: Features, limits: Thresholds) -> tuple[str, str]:
    counts = f"{features.pac} PAC, {features.pvc} PVC, {features.psvt} PSVT"
    max_st, average = f"Max-ST {features.max_st:.0f}", f"Average-FDH {features.average_fdh:.2f}"
    atrial = f"Atrial flutter or fibrillation: is Max-ST under {limits.short_st_samples:g} samples?"
    return {
        decision.VF: (
            f"Ventricular fibrillation: is Local-FD above {limits.local_fd:g}?",
            f"Local-FD {features.local_fd:.2f}",
        ),
        decision.UNREADABLE: ("Are there too few beats to go on?", "no whole RR interval"),
        decision.AF: (atrial, max_st),
        decision.FLUTTER: (atrial, max_st),
        decision.NORMAL: (
            f"Algorithm 1, normal: no suspects; or Max-ST above {limits.long_st_samples:g}, no PVC "
            f"and at most {limits.few_premature:g} PAC; or at most {limits.few_suspects:g} "
            "suspects, two kinds equally many?",
            f"{counts}; {max_st}",
        ),
        decision.PSVT: (
            f"Algorithm 1, PSVT: Max-ST above {limits.long_st_samples:g}; or only PSVT beats; or "
            f"Average-FDH at least {limits.average_fdh:g}, PVC less PSVT under "
            f"{limits.pvc_excess:g} and some PAC or PSVT?",
            f"{max_st}; {average}",
        ),
        decision.PAC: (
            "Algorithm 1, PAC: only PAC beats; or mostly PAC, with Average-FDH at most "
            f"{limits.average_fdh:g}?",
            f"{counts}; {average}",
        ),
        decision.PVC: ("Algorithm 1, PVC: has no other rule held?", counts),
    }[verdict]
