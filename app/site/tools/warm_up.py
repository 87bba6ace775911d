"""Runs inside Pyodide: import what the page needs, so that the snapshot holds it ready."""

import gc
import json
import sys
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType

MODULES = [
    "numpy",
    "numpy.typing",
    "bokeh.models",
    "bokeh.plotting",
    "panel.reactive",
    "panel.layout",
    "panel.pane",
    "csv",
    "dataclasses",
    "fractions",
    "importlib.resources",
    "zipfile",
    "encodings.cp437",
]


def import_lazily(name: str) -> None:
    """Import a package without running its `__init__` until one of that file's names is used."""
    spec = find_spec(name)
    assert spec is not None
    package = sys.modules[name] = module_from_spec(spec)
    path = vars(package).pop("__file__")  # so that the file counts as not loaded, and ships

    def resolve(attribute: str) -> object:
        if find_spec(f"{name}.{attribute}"):
            return import_module(f"{name}.{attribute}")
        if attribute.startswith("_") and attribute != "__version__":
            raise AttributeError(attribute)
        del vars(package)["__getattr__"]
        package.__file__ = path
        assert spec.loader is not None
        spec.loader.exec_module(package)
        return getattr(package, attribute)

    vars(package)["__getattr__"] = resolve


def main() -> None:
    gc.disable()
    # Panel's own link to the page needs pandas and reaches into JavaScript, which a snapshot
    # cannot hold. `ecgapp.bridge` takes its place.
    link = sys.modules["panel.io.pyodide"] = ModuleType("panel.io.pyodide")
    vars(link).update(serve=None)
    import_lazily("panel")  # Its chat, templates and widgets would fill the snapshot.
    for name in MODULES:
        import_module(name)
    sys.path_importer_cache.clear()
    gc.collect()
    gc.freeze()
    loaded = {getattr(module, "__file__", None) for module in list(sys.modules.values())}
    Path("/loaded.json").write_text(json.dumps(sorted(filter(None, loaded))))


if __name__ == "__main__":
    main()
