"""Link the application's Panel views to the page. Only this module uses private names of theirs.

The link is one-way: actions come in, and each sends at most one patch of the document back.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from html import escape
from typing import Any, Protocol

import panel.reactive
from bokeh.core.has_props import is_DataModel
from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.document.events import DocumentPatchedEvent
from bokeh.document.models import DocumentModelManager
from bokeh.io.doc import set_curdoc
from bokeh.model import Model
from bokeh.models import ImportedStyleSheet
from bokeh.settings import settings
from bokeh.util.version import __version__ as bokeh_version
from panel.util import HTML_SANITIZER
from panel.viewable import Viewable

# Takes a message's JSON text, and the binary buffers that it refers to, by id.
Send = Callable[[str, dict[str, bytes]], None]


class Application(Protocol):
    @property
    def roots(self) -> Mapping[str, Viewable]: ...

    def handle(self, action: str, payload: dict[str, Any]) -> None: ...


class Bridge:
    """Creates the application, and sends its views to the page as they change."""

    def __init__(self, create: Callable[[], Application], send: Send) -> None:
        _configure_libraries()
        self._send = send
        self._events: list[DocumentPatchedEvent] = []
        self._defined: set[type] = set()
        self._document = Document()
        self._models = self._document.models = _LazyModels(self._document)
        set_curdoc(self._document)
        self._application = create()
        self._send_document()
        self._document.on_change(self._collect)

    def handle(self, action: str, payload: dict[str, Any]) -> None:
        """Run an action, and send what it changed even if it raises."""
        self._document.hold("combine")
        try:
            self._application.handle(action, payload)
        finally:
            self._document.unhold()
            self._send_patch()

    def _collect(self, event: Any) -> None:
        if isinstance(event, DocumentPatchedEvent):
            self._events.append(event)

    def _send_document(self) -> None:
        views = self._application.roots
        roots = [view.get_root(self._document) for view in views.values()]
        for root in roots:
            self._document.add_root(root)
        self._models.recompute()
        serializer = _Serializer()
        document = {
            "version": bokeh_version,
            "defs": serializer.encode(self._new_definitions()),
            "roots": serializer.encode(roots),
        }
        self._post(serializer, kind="document", slots=list(views), document=document)

    def _send_patch(self) -> None:
        self._models.refresh()
        events = [event for event in self._events if self._concerns_page(event)]
        self._events.clear()
        if events:
            serializer = _Serializer(references=self._models.synced_references)
            defs = serializer.encode(self._new_definitions())
            self._post(serializer, kind="patch", defs=defs, events=serializer.encode(events))

    def _concerns_page(self, event: DocumentPatchedEvent) -> bool:
        model = getattr(event, "model", None)
        return model is None or model.id in self._models

    def _new_definitions(self) -> list[type]:
        """The classes, such as a ReactiveHTML's data, that the page has yet to be told of."""
        used = {type(model) for model in self._models._new_models} - self._defined
        self._defined |= used
        bases = {base for kind in used for base in kind.__mro__[1:]} - self._defined
        self._defined |= bases
        # The registry is in order of creation, so a base class precedes its subclasses.
        registry = Model.model_class_reverse_map.values() if used else ()
        return [kind for kind in registry if kind in used | bases and is_DataModel(kind)]

    def _post(self, serializer: Serializer, **message: Any) -> None:
        self._models.flush_synced(lambda model: not serializer.has_ref(model))
        buffers = {str(buffer.id): buffer.to_bytes() for buffer in serializer.buffers}
        self._send(serialize_json(message, pretty=False), buffers)


class _LazyModels(DocumentModelManager):
    """Walks the graph of models once after an action that changed it, not after each change."""

    _stale = False

    @contextmanager
    def freeze(self) -> Iterator[None]:
        yield

    def invalidate(self) -> None:
        self._stale = True

    def refresh(self) -> None:
        if self._stale:
            self._stale = False
            self.recompute()


class _Serializer(Serializer):
    """Leaves out the stylesheets that Panel would fetch from its CDN."""

    def _encode_list(self, obj: list[Any]) -> Any:
        return [self.encode(item) for item in obj if not isinstance(item, ImportedStyleSheet)]


def _configure_libraries() -> None:
    settings.simple_ids.set_value(True)
    # Every component would carry its own copy of the style of a spinner that is never shown.
    vars(panel.reactive)["loading_css"] = lambda *_: ""
    # Panel's sanitiser has no WebAssembly build. Escaping all markup is stricter.
    vars(HTML_SANITIZER)["_sanitize"] = partial(escape, quote=False)
