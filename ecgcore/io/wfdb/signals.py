"""Reading the signal files of one WFDB segment."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import RecordError
from ...progress import Progress, portion
from .. import limits
from ..files import File
from ..recording import Piece
from .formats import FIRST_DIFFERENCES, FLAC_BITS, FORMATS
from .header import DEFAULT_GAIN, SignalSpec

_CHUNK_SAMPLES = 2**20


@dataclass(frozen=True)
class SignalFile:
    """A file, and the signals that are interleaved in it by their place in the header."""

    file: File
    specs: dict[int, SignalSpec]

    def __post_init__(self) -> None:
        formats = {spec.format for spec in self.specs.values()}
        if len(formats) > 1:
            raise RecordError(f"The header gives {self.file.name} several formats. Correct it.")
        if self.format in FLAC_BITS:
            raise RecordError(
                f"{self.file.name} is compressed with FLAC (WFDB format {self.format}), which is "
                "not supported. Convert the record to format 16, for example with WFDB's xform."
            )
        if self.format not in FORMATS:
            raise RecordError(
                f"The header gives {self.file.name} the format {self.format}, which WFDB does not "
                f"define. The formats are {', '.join(map(str, FORMATS))}."
            )
        limits.check_limit(self.file.name, "samples a frame", self.frame_samples, _CHUNK_SAMPLES)

    @property
    def format(self) -> int:
        return next(iter(self.specs.values())).format

    @property
    def byte_offset(self) -> int:
        return next(iter(self.specs.values())).byte_offset

    @property
    def frame_samples(self) -> int:
        return sum(spec.samples_per_frame for spec in self.specs.values())

    def frames_held(self) -> int:
        byte_count = max(self.file.size - self.byte_offset, 0)
        return FORMATS[self.format].samples_in(byte_count) // self.frame_samples

    def chunks(self, frame_count: int) -> Iterator[NDArray[Any]]:
        """Yield the first `frame_count` frames, as (frames, samples of a frame) arrays."""
        packing, width = FORMATS[self.format], self.frame_samples
        step = max(_CHUNK_SAMPLES // width, 1) * packing.group_samples
        with self.file.open() as stream:
            stream.seek(min(self.byte_offset, self.file.size))
            for start in range(0, frame_count, step):
                count = min(step, frame_count - start) * width
                samples = packing.unpack(stream.read(packing.bytes_for(count)))
                if len(samples) < count:
                    raise EOFError
                yield samples[:count].reshape(-1, width)


def read_signals(
    files: list[SignalFile], frame_count: int, first_frame: int, progress: Progress
) -> tuple[dict[int, Piece], list[int]]:
    """Give each signal's samples, placed at `first_frame`, and the signals that fail their sum."""
    pieces, failed = {}, []
    for position, source in enumerate(files):
        share = portion(progress, position / len(files), (position + 1) / len(files))
        skew = max(spec.skew_frames for spec in source.specs.values())
        held = min(source.frames_held(), frame_count + skew)
        for index, stored in _read_file(source, held, share).items():
            spec = source.specs[index]
            length = frame_count * spec.samples_per_frame
            if held >= frame_count and not _checksum_holds(spec, stored[:length]):
                failed.append(index)
            pieces[index] = Piece(
                first_frame * spec.samples_per_frame,
                stored[spec.skew_frames * spec.samples_per_frame :][:length],
                spec.gain or DEFAULT_GAIN,
                spec.baseline,
                None if spec.format == FIRST_DIFFERENCES else -(2 ** (_bits(spec) - 1)),
            )
    return pieces, failed


def _bits(spec: SignalSpec) -> int:
    return FLAC_BITS.get(spec.format) or FORMATS[spec.format].bits


def _read_file(source: SignalFile, frame_count: int, progress: Progress) -> dict[int, NDArray[Any]]:
    signals = {
        index: np.empty((frame_count, spec.samples_per_frame), _storage_type(spec))
        for index, spec in source.specs.items()
    }
    done = 0
    for frames in source.chunks(frame_count):
        progress(done / frame_count, "Reading the signals")
        column = 0
        for signal in signals.values():
            signal[done : done + len(frames)] = frames[:, column : column + signal.shape[1]]
            column += signal.shape[1]
        done += len(frames)
    flat = {index: signal.ravel() for index, signal in signals.items()}
    if source.format == FIRST_DIFFERENCES:
        for index, differences in flat.items():
            np.cumsum(differences, dtype=np.int32, out=differences)
            differences += np.int64(source.specs[index].initial_value % 2**32).astype(np.int32)
    return flat


def _storage_type(spec: SignalSpec) -> type:
    if spec.format == FIRST_DIFFERENCES or _bits(spec) > 16:
        return np.int32
    return np.int16 if _bits(spec) > 8 else np.int8


def _checksum_holds(spec: SignalSpec, stored: NDArray[Any]) -> bool:
    # Many writers put 0 where they have not computed the sum.
    return not spec.checksum or (int(stored.sum(dtype=np.int64)) - spec.checksum) % 2**16 == 0
