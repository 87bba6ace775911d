"""Read and write ECG files: WFDB, EDF, BDF and text tables, alone, in folders or in archives."""

from .reading import find_records, read_annotations, read_record
from .wfdb.annotations import write_annotations
from .wfdb.writer import write_wfdb

__all__ = ["find_records", "read_annotations", "read_record", "write_annotations", "write_wfdb"]
