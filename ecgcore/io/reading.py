"""The entry points of the readers."""

import os
from collections.abc import Sequence
from pathlib import Path

from ..annotations import Annotations
from ..progress import Progress, silent
from ..record import Record
from .assemble import assemble
from .files import DiskFile
from .wfdb.annotators import read_annotation_file
from .wfdb.reader import read_wfdb


def read_record(
    path: str | os.PathLike[str],
    fs: float | None = None,
    *,
    unit: str | None = None,
    ecg_leads: Sequence[int] | None = None,
    name: str | None = None,
    progress: Progress = silent,
) -> Record:
    path = Path(path)
    header = path.with_suffix(".hea") if path.is_file() else Path(f"{path}.hea")
    return assemble(read_wfdb(DiskFile(header), progress), header.stem, fs, unit, ecg_leads)


def read_annotations(path: str | os.PathLike[str]) -> Annotations:
    return read_annotation_file(DiskFile(Path(path)))[0]
