"""What `evaluate` and `train` share: finding the databases, choosing parts, showing progress."""

import argparse
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from ..errors import RecordError
from ..progress import Progress


def add_data_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("ECG_DATA") or None,
        metavar="FOLDER",
        help="the folder of databases (default: the ECG_DATA environment variable)",
    )


def data_folder(arguments: argparse.Namespace) -> Path:
    if arguments.data is None or not arguments.data.is_dir():
        cause = f"{arguments.data} is not a folder" if arguments.data else "No databases were named"
        raise RecordError(
            f"{cause}. Fetch them with `ecgcore download`, and name their folder with --data or "
            "ECG_DATA."
        )
    return arguments.data


def one_of(names: Sequence[str]) -> Callable[[str], str]:
    """An argument type, because `choices` refuses an empty list before Python 3.12."""

    def check(name: str) -> str:
        if name not in names:
            raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(names)}")
        return name

    return check


def terminal_progress(title: str) -> Progress:
    """Report on standard error: on one line in a terminal, and every tenth elsewhere."""
    last_tenth = -1

    def report(fraction: float, stage: str) -> None:
        nonlocal last_tenth
        line = f"{title}: {fraction:4.0%} {stage}"
        if sys.stderr.isatty():
            print(f"{line[:78]:78}", end="\r", file=sys.stderr, flush=True)
        elif int(10 * fraction) != last_tenth:
            last_tenth = int(10 * fraction)
            print(line, file=sys.stderr, flush=True)

    return report
