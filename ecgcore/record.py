"""A recording: its samples, rate and channels."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .annotations import Annotations
from .errors import RecordError


@runtime_checkable
class SampleSource(Protocol):
    """Samples kept in a compact form, and converted to physical units a stretch at a time."""

    @property
    def shape(self) -> tuple[int, int]: ...

    def read(
        self, start: int, stop: int, channels: Sequence[int], dtype: DTypeLike
    ) -> NDArray[Any]:
        """Return a new (channels, stop - start) array. The range lies inside the record."""


class Record:
    """A recording with one or more channels at one rate.

    `signals` is (channels, samples), or one-dimensional for one lead, with voltages in mV and NaN
    where a sample is invalid. `fs` is in Hz. `units` holds "mV" for every calibrated voltage, an
    empty string for raw counts, and the file's own word for anything else. `ecg_leads` indexes
    the channels to analyse. `warnings` name defects of the file; `inferred` says what the reader
    worked out for itself.
    """

    def __init__(
        self,
        signals: ArrayLike | SampleSource,
        fs: float,
        leads: Sequence[str] | None = None,
        *,
        units: Sequence[str] | None = None,
        ecg_leads: Sequence[int] | None = None,
        name: str = "record",
        annotations: Annotations | None = None,
        warnings: Sequence[str] = (),
        inferred: Sequence[str] = (),
    ) -> None:
        self._source = signals if isinstance(signals, SampleSource) else _ArraySource(signals)
        channels, self.sample_count = self._source.shape
        if not (np.isfinite(fs) and fs > 0):
            raise RecordError(f"The sampling rate is {fs}; give a positive number of Hz.")
        self.fs = float(fs)
        self.leads = [f"ECG {i + 1}" for i in range(channels)] if leads is None else list(leads)
        self.units = ["mV"] * channels if units is None else list(units)
        self.ecg_leads = list(range(channels) if ecg_leads is None else ecg_leads)
        self.name = name
        self.annotations = annotations
        self.warnings = list(warnings)
        self.inferred = list(inferred)

    @cached_property
    def signals(self) -> NDArray[np.float64]:
        """Every channel in full, built on first use. `read` needs less memory."""
        return self._source.read(0, self.sample_count, range(len(self.leads)), np.float64)

    @property
    def duration_s(self) -> float:
        return self.sample_count / self.fs

    @property
    def calibrated(self) -> bool:
        """Whether the ECG leads are in mV rather than raw counts."""
        return all(self.units[lead] == "mV" for lead in self.ecg_leads)

    def read(
        self,
        start: int = 0,
        stop: int | None = None,
        channels: Sequence[int] | None = None,
        dtype: DTypeLike = np.float32,
    ) -> NDArray[Any]:
        """Return a new (channels, samples) array, of the ECG leads unless `channels` is given.

        The range is clipped to the record. Invalid samples are NaN.
        """
        start = min(max(int(start), 0), self.sample_count)
        stop = self.sample_count if stop is None else min(max(int(stop), start), self.sample_count)
        return self._source.read(
            start, stop, self.ecg_leads if channels is None else channels, dtype
        )


class _ArraySource:
    def __init__(self, signals: ArrayLike) -> None:
        self._values = np.atleast_2d(np.asarray(signals))

    @property
    def shape(self) -> tuple[int, int]:
        return self._values.shape[0], self._values.shape[1]

    def read(
        self, start: int, stop: int, channels: Sequence[int], dtype: DTypeLike
    ) -> NDArray[Any]:
        values = self._values[list(channels), start:stop].astype(dtype, copy=False)
        values[np.isinf(values)] = np.nan
        return values
