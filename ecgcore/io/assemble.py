"""From a file's channels to a `Record`: which are ECG, in what unit, and at what rate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..annotations import Annotations
from ..errors import MissingRateError, NoEcgError, RecordError
from ..record import Record, checked_lead_indices, checked_rate
from . import limits
from .files import File
from .names import (
    COUNTS,
    UNITS_PER_MV,
    listing,
    names_ecg,
    names_heart_rate,
    names_other_signal,
    standard_unit,
)
from .recording import Channel, ChannelSource, Recording

# The swing of a lead in mV, from a low-voltage limb lead to a ventricular beat, with a margin.
_PLAUSIBLE_SWING_MV = (0.03, 30.0)
_PROBE_COUNT = 16
_PROBE_SAMPLES = 4096


def assemble(
    recording: Recording,
    file: File,
    fs: float | None = None,
    unit: str | None = None,
    ecg_leads: Sequence[int] | None = None,
) -> Record:
    """Make the record. `fs`, `unit` and `ecg_leads` override what the file says."""
    channels, name = recording.channels, file.name
    if ecg_leads is None:
        leads = _choose_leads(recording, name)
    else:
        leads = checked_lead_indices(ecg_leads, len(channels))
        recording.inferred.append(f"Leads, as given: {listing([channels[i].name for i in leads])}.")
    per_frame = max(channels[lead].samples_per_frame for lead in leads)
    sample_count = round(recording.frame_count * per_frame)
    limits.check_limit(name, "samples in its leads", sample_count * len(leads), limits.MAX_SAMPLES)
    rate = _decide_rate(recording, name, per_frame, fs)
    limits.check_limit(name, "seconds of signal", sample_count / rate, limits.MAX_DURATION_S)
    units = _decide_units(recording, leads, unit)
    channels = [_in_millivolts(*pair) for pair in zip(channels, units, strict=True)]
    return Record(
        ChannelSource(channels, sample_count, per_frame),
        rate,
        [channel.name for channel in channels],
        units=[channel.unit or "" for channel in channels],
        ecg_leads=leads,
        name=file.stem,
        annotations=_annotations_in_samples(recording, per_frame),
        warnings=recording.warnings,
        inferred=recording.inferred,
    )


def _choose_leads(recording: Recording, name: str) -> list[int]:
    channels = recording.channels
    possible = [index for index, channel in enumerate(channels) if _may_be_ecg(channel)]
    named = [index for index in possible if names_ecg(channels[index].name)]
    leads = named or [index for index in possible if _has_lead_unit(channels[index])]
    if not leads:
        raise _no_ecg(recording, name)
    reason = "by their names" if named else "as nothing marks them as other signals"
    recording.inferred.append(f"Leads, {reason}: {listing([channels[i].name for i in leads])}.")
    if others := [channel.name for i, channel in enumerate(channels) if i not in leads]:
        recording.inferred.append(f"Not analysed as ECG: {listing(others)}.")
    return leads


def _no_ecg(recording: Recording, name: str) -> NoEcgError:
    channels = recording.channels
    found = listing([f"{c.name} ({c.excluded})" if c.excluded else c.name for c in channels])
    if any(names_heart_rate(f"{channel.name} {channel.unit}") for channel in channels):
        found = f"heart rates or RR intervals ({found})"
    if recording.frame_rate and all(channel.samples_per_frame == 1 for channel in channels):
        found += f" at {recording.frame_rate:.4g} Hz"
    return NoEcgError(
        f"{name} holds no ECG, only {found}. Export the ECG waveform itself or, if one of these "
        "is an ECG lead, choose it.",
        [channel.name for channel in channels],
    )


def _may_be_ecg(channel: Channel) -> bool:
    if channel.excluded or names_other_signal(channel.name):
        return False
    return _has_lead_unit(channel) or "ecg" in channel.name.lower().replace("k", "c")


def _has_lead_unit(channel: Channel) -> bool:
    return not channel.unit or standard_unit(channel.unit) is not None


def _decide_rate(recording: Recording, name: str, per_frame: int, given: float | None) -> float:
    stated = recording.frame_rate and float(f"{recording.frame_rate * per_frame:.12g}")
    if given is not None:
        rate = checked_rate(given)
        # The reader's own account of the rate no longer holds.
        recording.inferred[:] = [line for line in recording.inferred if not line.startswith("Rate")]
        differs = f" (the file implies {stated:g} Hz)" if stated and stated != rate else ""
        recording.inferred.insert(0, f"Rate: {rate:g} Hz, as given{differs}.")
    elif stated:
        rate = stated
        if not any(line.startswith("Rate") for line in recording.inferred):
            recording.inferred.insert(0, f"Rate: {rate:g} Hz, from the header.")
    else:
        raise MissingRateError(
            f"{name} does not hold its sampling rate, nor times that it follows from. "
            + (f"{recording.doubt} If it is one, give" if recording.doubt else "Give")
            + " the sampling rate in Hz (fs)."
        )
    if rate < limits.MIN_RATE_HZ:
        raise RecordError(
            f"{name} has {rate:g} samples a second, too few for an ECG, which needs at least "
            f"{limits.MIN_RATE_HZ:g} Hz. It may be a trend, such as heart rate: export the ECG "
            "waveform or, if the rate is wrong, give the right sampling rate."
        )
    if any(channel.samples_per_frame != per_frame for channel in recording.channels):
        recording.inferred.append("Channels at other rates are shown at that of the fastest lead.")
    return checked_rate(rate)


def _decide_units(recording: Recording, leads: list[int], given: str | None) -> list[str | None]:
    """Give every channel's unit: a standard one where possible, or else the file's word."""
    channels = recording.channels
    units = [each.unit and (standard_unit(each.unit) or each.unit) for each in channels]
    if given is not None:
        chosen = standard_unit(given) if isinstance(given, str) else None
        if chosen is None:
            raise RecordError(f"The unit {given!r} is unknown; give V, mV, uV or counts.")
        recording.inferred.append(f"Unit: {chosen}, as given.")
        return [chosen if index in leads else unit for index, unit in enumerate(units)]
    if stated := sorted({str(units[lead]) for lead in leads if units[lead]}):
        recording.inferred.append(f"Unit: {listing(stated)}, as the file states.")
    if unstated := [lead for lead in leads if not units[lead]]:
        guess = _guess_unit([channels[lead] for lead in unstated])
        recording.inferred.append(
            "Unit: none stated, and the values look like raw counts, so amplitudes are relative."
            if guess == COUNTS
            else f"Unit: none stated; {guess} fits the size of the values."
        )
        units = [guess if index in unstated else unit for index, unit in enumerate(units)]
    return units


def _guess_unit(channels: list[Channel]) -> str:
    """Pick the one unit in which the values are of an ECG's size. Whole numbers are counts."""
    probes = [probe for channel in channels for probe in _probes(channel)]
    if all(np.array_equal(probe, np.rint(probe)) for probe in probes):
        return COUNTS
    swings = [np.ptp(probe) for probe in probes if np.ptp(probe) > 0]
    swing = float(np.median(swings)) if swings else 1.0
    low, high = _PLAUSIBLE_SWING_MV
    return next((u for u in ("mV", "V", "uV") if low <= swing / UNITS_PER_MV[u] < high), COUNTS)


def _probes(channel: Channel) -> list[np.ndarray]:
    """Take the valid values of a few stretches, spread over a channel."""
    if not channel.pieces:
        return []
    end = channel.pieces[-1].start + len(channel.pieces[-1].stored)
    probes = []
    for start in range(channel.pieces[0].start, end, max(end // _PROBE_COUNT, _PROBE_SAMPLES)):
        values = np.empty(_PROBE_SAMPLES)
        channel.read(start, start + _PROBE_SAMPLES, values)
        probes.append(values[np.isfinite(values)])
    return [probe for probe in probes if len(probe)]


def _in_millivolts(channel: Channel, unit: str | None) -> Channel:
    if unit in UNITS_PER_MV:
        pieces = [replace(p, gain=p.gain * UNITS_PER_MV[unit]) for p in channel.pieces]
        return replace(channel, unit="mV", pieces=pieces)
    if unit == COUNTS:
        # "NU" on a plethysmogram says more than an empty string does.
        return replace(channel, unit=channel.unit if names_other_signal(channel.name) else "")
    return channel


def _annotations_in_samples(recording: Recording, per_frame: int) -> Annotations | None:
    annotations, ratio = recording.annotations, per_frame / recording.ticks_per_frame
    if annotations is None or ratio == 1:
        return annotations
    return replace(annotations, sample=np.rint(annotations.sample * ratio).astype(np.int64))
