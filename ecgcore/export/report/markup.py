"""The report's style and building blocks. A `str` is escaped on the way in; `Html` is not."""

from collections.abc import Iterable, Sequence
from html import escape

from ..svg.elements import COLOURS

# The text is 180 mm wide, which fits both A4 and Letter, and is 7.2 s of ECG at 25 mm/s.
STYLE = (
    f":root{{{''.join(f'--{name}:{value};' for name, value in COLOURS.items())}--line:#D9DDE3}}"
    """
@page{margin:14mm 0 16mm;
 @bottom-center{content:"For research and teaching, not diagnosis  ·  " counter(page) " / "
  counter(pages);font:7.5pt system-ui,sans-serif;color:#5B6472}}
*{box-sizing:border-box;margin:0}
body{max-width:180mm;margin:auto;color:var(--ink);background:var(--paper);
 font:9.5pt/1.4 system-ui,sans-serif;font-variant-numeric:tabular-nums;overflow-wrap:anywhere;
 print-color-adjust:exact}
header{display:flex;gap:2mm 8mm;justify-content:space-between;align-items:end;
 border-bottom:2px solid;padding-bottom:3mm}
h1{font-size:20pt;line-height:1.2}
h2{font-size:11pt;margin:6mm 0 2mm;padding-bottom:1mm;border-bottom:1px solid var(--line)}
h2,h2+p{break-after:avoid}
svg{display:block;width:100%}
ul{padding-left:4.5mm}
table{width:100%;border-collapse:collapse;font-size:9pt}
table+table{margin-top:3mm}
th,td{padding:.7mm 0 .7mm 3mm;text-align:right;border-bottom:1px solid #EDEFF2;
 vertical-align:top;overflow-wrap:break-word}
th{font-weight:400}
tr>:first-child{padding-left:0;text-align:left}
thead th,.note,footer,dt{color:var(--muted);font-size:8pt}
tr,figure,.whole{break-inside:avoid}
footer{margin-top:6mm}
.note{margin:1mm 0}
.kicker{color:var(--class-N);font-size:8pt;font-weight:700;letter-spacing:.08em;
 text-transform:uppercase}
.notice{flex:none;font-size:8pt;text-align:right;margin-bottom:1mm}
.notice>*{display:block}
.figures{display:flex;flex-wrap:wrap;justify-content:space-between;gap:2mm 5mm;margin-top:4mm}
.figures dd{font-size:8pt;color:var(--muted)}
.figures b{display:block;font-size:15pt;line-height:1.25;color:var(--ink)}
.warnings{margin-top:4mm;padding:2mm 3mm 2mm 7mm;font-size:8.5pt;background:#FFF7E6;
 border-left:3px solid #B45309}
.columns{display:grid;grid-template-columns:1fr 1fr;gap:0 8mm;align-items:start}
.columns.uneven{grid-template-columns:2fr 3fr;gap:0 6mm}
.uneven table{font-size:8.5pt}
.uneven td,.plot td{white-space:nowrap}
.columns.plot{grid-template-columns:52mm 1fr}
.strip{margin-top:3mm}
figcaption{display:flex;justify-content:space-between;gap:3mm;align-items:baseline}
figcaption .note{margin:0;text-align:right}
.cards{display:grid;grid-template-columns:repeat(3,1fr);gap:2.5mm;margin-top:2mm}
.cards figure{border:1px solid var(--line);border-radius:1.5mm;padding:2mm 2.5mm 1mm}
.chip{display:inline-block;width:4.4mm;margin-right:1.5mm;border-bottom:2.5px solid;
 font-weight:700;line-height:1.15;text-align:center}
"""
    + "".join(f".chip.{label}{{border-color:var(--class-{label})}}" for label in "NSVFQ")
    + """
@media screen{body{max-width:calc(180mm + 32px);padding:32px 16px}section{overflow-x:auto}}
@media screen and (max-width:600px){header,.columns{display:block}.notice{text-align:left}
 .cards{grid-template-columns:1fr 1fr}}
@media print{footer{display:none}}
"""
)


class Html(str):
    """Markup that is safe as it stands."""

    def __add__(self, other: str) -> "Html":
        return join([self, other])


def join(parts: Iterable[str]) -> Html:
    return Html("".join(part if isinstance(part, Html) else escape(part) for part in parts))


def tag(name: str, content: str | Iterable[str], style: str = "") -> Html:
    inner = join([content] if isinstance(content, str) else content)
    styled = f' class="{style}"' if style else ""
    return Html(f"<{name}{styled}>{inner}</{name}>")


def section(title: str, *parts: str, whole: bool = True) -> Html:
    """Give a titled part of the report, kept on one page unless it may be long."""
    return tag("section", [tag("h2", title), *parts], "whole" if whole else "")


def note(words: str) -> Html:
    return tag("p", words, "note")


def chip(label: str) -> Html:
    return tag("span", label, f"chip {label}")


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Html:
    """Give a table whose first column names its rows."""
    head = [tag("thead", tag("tr", [tag("th", each) for each in headings]))] if headings else []
    body = [tag("tr", [tag("th", row[0]), *(tag("td", cell) for cell in row[1:])]) for row in rows]
    return tag("table", [*head, tag("tbody", body)])
