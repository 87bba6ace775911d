from pathlib import Path


def collect_licences(pyodide: Path) -> list:
    return []
