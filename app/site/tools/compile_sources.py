"""Runs inside Pyodide: compile `/job/N.py` to `/job/N.pyc` for each path in `/job/job.json`."""

import ast
import gc
import json
import marshal
import warnings
from importlib.util import MAGIC_NUMBER
from pathlib import Path

HELP_KEYWORDS = {"bokeh": "help", "panel": "doc"}


def slim(body: list[ast.stmt], help_keyword: str | None) -> list[ast.stmt]:
    """Drop what only type checkers and manuals read from a module's or a class's statements."""
    kept: list[ast.stmt] = []
    for statement in body:
        if isinstance(statement, ast.ClassDef):
            statement.body = slim(statement.body, help_keyword)
        elif isinstance(statement, ast.If) and ast.unparse(statement.test).endswith(
            "TYPE_CHECKING"
        ):
            if not isinstance(statement.test, ast.UnaryOp | ast.BoolOp):
                statement.body = [ast.copy_location(ast.Pass(), statement)]
        elif isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef):
            decorators = [ast.unparse(node).rpartition(".")[2] for node in statement.decorator_list]
            if "overload" in decorators:
                continue
            if "register" not in decorators:  # singledispatch reads annotations
                drop_annotations(statement)
        elif isinstance(call := getattr(statement, "value", None), ast.Call):
            for argument in call.keywords:
                if argument.arg == help_keyword and isinstance(argument.value, ast.Constant):
                    argument.value.value = ""
        kept.append(statement)
    return kept or [ast.copy_location(ast.Pass(), statement) for statement in body[:1]]


def drop_annotations(function: ast.FunctionDef | ast.AsyncFunctionDef) -> None:
    function.returns = None
    for node in ast.iter_child_nodes(function.args):
        if isinstance(node, ast.arg):
            node.annotation = None


def slim_module(source: bytes, path: str) -> ast.Module:
    keyword = next((word for name, word in HELP_KEYWORDS.items() if f"/{name}/" in path), None)
    tree = ast.parse(source)
    tree.body = slim(tree.body, keyword)
    return tree


def main(folder: Path) -> None:
    gc.set_threshold(100_000)
    warnings.simplefilter("ignore")
    for number, path in enumerate(json.loads((folder / "job.json").read_bytes())):
        source = (folder / f"{number}.py").read_bytes()
        code = compile(slim_module(source, path), path, "exec", dont_inherit=True, optimize=2)
        (folder / f"{number}.pyc").write_bytes(MAGIC_NUMBER + bytes(12) + marshal.dumps(code))


if __name__ == "__main__":
    main(Path("/job"))
