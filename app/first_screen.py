"""The default example as static HTML, drawn at build time to show while Python starts."""

from typing import Any

from ecgcore import Record, analyze
from ecgcore.export.svg import histogram_svg, strip_svg, trend_svg
from ecgcore.review import Review

from .sources import Source
from .state import State
from .views import create_text_views

STRIP_S, STRIP_PX = 14, (1400, 280)


class _NoPage:
    def post(self, kind: str, **fields: Any) -> None: ...
    def progress(self, fraction: float, stage: str) -> None: ...
    def download(self, name: str, mime: str, data: bytes) -> None: ...


def render(record: Record, example: dict[str, Any]) -> dict[str, str]:
    """Give the HTML of the slots that show at first."""
    analysis, state = analyze(record), State(_NoPage())
    source = Source({}, "example", example["description"], example["credit"])
    state.show(source, record, Review(record, analysis))
    slots: dict[str, str] = {
        view.slot: view.render(state)
        for view in create_text_views()
        if view.tab in (None, state.tab)
    }
    leads = len(state.lead_names)
    slots["strip"] = strip_svg(record, analysis, state.start_s, state.start_s + STRIP_S, *STRIP_PX)
    slots["overview"] = trend_svg(analysis, 1200, 110)
    slots["distributions"] = "".join(
        histogram_svg(analysis, column, 640, 290 // leads) for column in range(leads)
    )
    return slots
