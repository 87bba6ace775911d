"""Building HTML in which all text, the user's included, is escaped unless marked `Html`."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from html import escape
from typing import Any

from ecgcore.labels import CLASS_NAMES

_VOID = frozenset({"input", "br"})


class Html(str):
    """Markup that is safe to show as it is."""


def join(*children: Any) -> Html:
    """Join text, markup and iterables of them. None and False leave nothing."""
    return Html(_markup(children))


def tag(name: str, /, *children: Any, **attributes: Any) -> Html:
    """Make an element. `name` may end in ".classes"; `_` in an attribute's name becomes `-`."""
    element, *classes = name.split(".")
    if classes:
        attributes["class"] = " ".join(filter(None, classes))
    written = ""
    for key, value in attributes.items():
        if value is not None and value is not False:
            written += f" {key.replace('_', '-')}" + ("" if value is True else _quoted(str(value)))
    if element in _VOID:
        return Html(f"<{element}{written}>")
    return Html(f"<{element}{written}>{_markup(children)}</{element}>")


def button(
    content: Any, action: str, fields: Mapping[str, Any] | None = None, look: str = "", **more: Any
) -> Html:
    """A button that sends `action` with `fields`, and with the inputs of its `form`, if any."""
    data = {f"data_with_{key}": value for key, value in (fields or {}).items()}
    return tag(f"button.{look}", content, type="button", data_action=action, **data, **more)


def select(
    title: str, action: str, name: str, options: Mapping[Any, str], chosen: Any, **more: Any
) -> Html:
    """A labelled list whose choice is sent as `name`: at once with `action`, or with its form."""
    items = (
        tag("option", text, value=key, selected=key == chosen) for key, text in options.items()
    )
    return field(title, tag("select", items, name=name, data_action=action or None, **more))


def slider(title: str, action: str, name: str, value: float, shown: str, **limits: float) -> Html:
    control = tag(
        "input",
        type="range",
        name=name,
        value=value,
        data_action=action,
        aria_valuetext=shown,
        **limits,
    )
    return tag("label.field.slider", tag("span", title, " ", tag("b", shown)), control)


def checkbox(title: Any, action: str, name: str, checked: bool, **more: Any) -> Html:
    box = tag(
        "input", type="checkbox", name=name, checked=checked, data_action=action or None, **more
    )
    return tag("label.check", box, title)


def field(title: str, control: Html) -> Html:
    return tag("label.field", tag("span", title), control)


def form(*children: Any) -> Html:
    """Inputs that their `submit` button sends together. A sandboxed frame blocks real forms."""
    return tag("div.form", *children, data_form=True)


def chip(label: str) -> Html:
    """A class's letter on its colour."""
    return tag(f"span.chip.class-{label}", label, title=CLASS_NAMES[label])


def facts(pairs: Iterable[tuple[str, Any]], look: str = "facts") -> Html:
    return tag(
        f"dl.{look}", (tag("div", tag("dt", name), tag("dd", value)) for name, value in pairs)
    )


def table(caption: Any, head: Iterable[Any], rows: Iterable[Iterable[Any]], look: str = "") -> Html:
    """A table whose rows begin with their own heading."""
    body = (
        tag("tr", tag("th", first, scope="row"), (tag("td", cell) for cell in rest))
        for first, *rest in rows
    )
    return tag(
        f"table.{look}",
        tag("caption", caption) if caption else None,
        tag("thead", tag("tr", (tag("th", cell, scope="col") for cell in head))),
        tag("tbody", body),
    )


def flag(value: bool) -> str:
    """ARIA's spelling of a truth value."""
    return "true" if value else "false"


@lru_cache(maxsize=1024)
def _quoted(value: str) -> str:
    return f'="{escape(value)}"'


def _markup(child: Any) -> str:
    if isinstance(child, Html):
        return child
    if child is None or child is False:
        return ""
    if isinstance(child, str) or not hasattr(child, "__iter__"):
        return escape(str(child))
    return "".join(map(_markup, child))
