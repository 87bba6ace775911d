"""Runs inside Pyodide: compile `/job/N.py` to `/job/N.pyc` for each path in `/job/job.json`."""

import ast
import gc
import json
import marshal
import warnings
from importlib.util import MAGIC_NUMBER
from pathlib import Path

HELP_KEYWORDS = {"bokeh": "help", "panel": "doc"}


def without_help(source: bytes, path: str) -> ast.Module | bytes:
    """Empty the help texts of the properties that Bokeh's and Panel's classes declare."""
    keyword = next((word for name, word in HELP_KEYWORDS.items() if f"/{name}/" in path), None)
    if keyword is None or f"{keyword}=".encode() not in source:
        return source
    tree = ast.parse(source)
    classes = [node for node in tree.body if isinstance(node, ast.ClassDef)]
    for statement in (statement for node in classes for statement in node.body):
        call = getattr(statement, "value", None)
        for argument in call.keywords if isinstance(call, ast.Call) else ():
            if argument.arg == keyword and isinstance(argument.value, ast.Constant):
                argument.value.value = ""
    return tree


def main(folder: Path) -> None:
    gc.disable()
    warnings.simplefilter("ignore")
    job = json.loads((folder / "job.json").read_bytes())
    for number, path in enumerate(job["paths"]):
        source = (folder / f"{number}.py").read_bytes()
        program = without_help(source, path) if job["lean"] else source
        code = compile(program, path, "exec", dont_inherit=True, optimize=2 if job["lean"] else 0)
        (folder / f"{number}.pyc").write_bytes(MAGIC_NUMBER + bytes(12) + marshal.dumps(code))


if __name__ == "__main__":
    main(Path("/job"))
