"""The large downloads, from the one that changes least to the one that changes most."""

import json
import logging
import re
import shutil
import tempfile
from functools import partial
from importlib import metadata
from pathlib import Path

import ecgcore

from . import libraries
from .bytecode import COMPILER, compile_files
from .cache import cached_folder, fingerprint
from .commands import run_node
from .engine import engine_script
from .packs import compress, pack
from .paths import APP, RUNTIME, TOOLS

# Panel's script needs Bokeh's widgets and tables.
BOKEH_SCRIPTS = [
    ("bokeh", "bokeh/server/static/js/bokeh.min.js"),
    ("bokeh", "bokeh/server/static/js/bokeh-widgets.min.js"),
    ("bokeh", "bokeh/server/static/js/bokeh-tables.min.js"),
    ("panel", "panel/dist/panel.min.js"),
]
_HOST_ONLY = re.compile(
    r"ecgcore/(training|evaluation/suites|cli)\b|ecgapp/(site|static|cli)\b"
    r"|.*/(__main__\.py|__pycache__/|\.)"
)

_log = logging.getLogger(__name__)


def build_layers(pyodide: Path) -> dict[str, bytes]:
    """Everything that Python and the plots need in order to start, compressed, by name."""
    engine = engine_script(pyodide)
    recipe = [COMPILER, TOOLS / "warm_up.py", TOOLS / "snapshot.mjs", Path(libraries.__file__)]
    key = fingerprint(
        engine,
        json.dumps(libraries.library_versions()),
        *(path.read_bytes() for path in [*recipe, Path(__file__)]),
    )
    folder = cached_folder(f"layers-{key}", partial(_fill_third_party, pyodide, engine))
    layers = {path.name: path.read_bytes() for path in sorted(folder.iterdir())}
    worker = engine + (RUNTIME / "worker" / "main.js").read_text(encoding="utf-8")
    return layers | {
        "worker": compress(worker.encode()),
        "application": compress(pack(compile_files(_own_files(), pyodide, lean=False))),
    }


def _fill_third_party(pyodide: Path, engine: str, folder: Path) -> None:
    _log.info("Compiling Python's library, NumPy, Bokeh and Panel (once)")
    files = compile_files(libraries.library_files(pyodide), pyodide, lean=True)
    snapshot, loaded = _take_snapshot(pyodide, engine, files)
    # A module that the snapshot holds is never read again.
    remaining = {
        path: data for path, data in files.items() if not (path in loaded and path.endswith(".pyc"))
    }
    layers = {
        "wasm": (pyodide / "pyodide.asm.wasm").read_bytes(),
        "snapshot": snapshot,
        "libraries": pack(remaining),
        "bokeh": b";\n".join(_installed_script(*script) for script in BOKEH_SCRIPTS),
    }
    for name, data in layers.items():
        (folder / name).write_bytes(compress(data))


def _take_snapshot(pyodide: Path, engine: str, files: dict[str, bytes]) -> tuple[bytes, set[str]]:
    """Python's memory with the libraries imported, and the files that it imported."""
    with tempfile.TemporaryDirectory() as scratch:
        job = Path(scratch)
        (job / "engine.mjs").write_text(engine, encoding="utf-8")
        (job / "libraries.pack").write_bytes(pack(files))
        shutil.copy(pyodide / "pyodide.asm.wasm", job)
        run_node(TOOLS / "snapshot.mjs", job, TOOLS / "warm_up.py", purpose="import the libraries")
        return (job / "snapshot").read_bytes(), set(json.loads((job / "loaded.json").read_bytes()))


def _installed_script(distribution: str, path: str) -> bytes:
    script = Path(str(metadata.distribution(distribution).locate_file(path))).read_bytes()
    return re.sub(rb"(?m)^//# sourceMappingURL=.*$", b"", script)


def _own_files() -> dict[str, bytes]:
    files = {}
    for package, folder in {"ecgcore": Path(ecgcore.__file__).parent, "ecgapp": APP}.items():
        for path in sorted(folder.rglob("*")):
            name = f"{package}/{path.relative_to(folder).as_posix()}"
            if path.is_file() and not _HOST_ONLY.match(name):
                files[f"{libraries.SITE_PACKAGES}/{name}"] = path.read_bytes()
    return files
