"""The ECG on its paper grid, with each beat's class and cluster (Bakardjian's Fig. 5).

Rows of labels stand above y = 0 and the leads below it, in millimetres.
"""

from typing import Any, NamedTuple

import numpy as np
from bokeh import models

from ecgcore.dsp.filters import bandpass, fill_invalid
from ecgcore.labels import RHYTHM_NAMES, class_codes

from ..state import State
from ..ui.canvas import Canvas, clock_ticks, fill, unit_range
from ..ui.geometry import decimate
from .base import PlotView, watches
from .paper import ROW_MM, Paper

AXIS_PX = 22
BASELINE_HZ = 0.5
_WINDOW = ("start_s", "window_s")
_SHAPE = ("all_leads", "tab", "method", "source", "px_per_mm")


class LabelRow(NamedTuple):
    title: str
    sample: Any
    label: Any


class Strip(PlotView):
    slot = "strip"

    def build(self) -> Canvas:
        borders = {"min_border": 0, "min_border_left": 0, "min_border_right": 0}
        canvas = Canvas(280, name="strip", min_border_bottom=AXIS_PX, **borders)
        plot = canvas.plot
        canvas.paint(plot, background_fill_color="paper")
        self._axis = canvas.clock_axis(grid=False)
        self._seconds = models.SingleIntervalTicker(interval=0.2, num_minor_ticks=5)
        millimetres = models.SingleIntervalTicker(interval=5, num_minor_ticks=5)
        upright = models.Grid(dimension=0, ticker=self._seconds)
        for grid in (upright, models.Grid(dimension=1, ticker=millimetres)):
            canvas.paint(grid, grid_line_color="grid_major", minor_grid_line_color="grid_minor")
            plot.add_layout(grid)
        self._header = canvas.boxes("surface", 1.0)
        self._unreadable = canvas.boxes("muted", 0.18)
        self._trace = canvas.line("ink", 1.3)
        self._bands = canvas.boxes("accent", "opacity")
        self._letters = canvas.text("group", 14, text_align="center", text_font_style="bold")
        self._clusters = canvas.text("muted", 10, x_offset=7, y_offset=3)
        self._episode_lines = canvas.line("accent", 3)
        self._episode_names = canvas.text("accent", y_offset=-9, x_offset=2)
        self._marks = canvas.line("accent", 2, line_dash=[5, 3])
        self._titles = canvas.text("muted", x_offset=3, background_fill_alpha=0.9, padding=2)
        canvas.lift(7)  # all that an edit changes
        # The titles stay at the left edge while the paper moves.
        titles = plot.renderers[-1]
        plot.extra_x_ranges, titles.x_range_name = {"edge": unit_range()}, "edge"
        canvas.paint(titles.glyph, background_fill_color="surface")
        canvas.drag_with(models.PanTool(dimensions="width"))
        canvas.on("tap", "point", "strip-click")
        canvas.on("pan", "dragStrip")
        canvas.on("panend", "dragStrip")
        follow = models.CustomJS(code="FractalEcg.plots.followTags(cb_obj)")
        plot.x_range.js_on_change("tags", follow)
        return canvas

    @watches("jumps")
    def _move(self, state: State) -> None:
        # Dragging moves the range in the page alone, so a move from here is sent as an order.
        window = (state.start_s, state.start_s + state.window_s)
        end_s = max(state.record.duration_s, window[1])
        self.canvas.plot.x_range.update(
            tags=[*window, state.jumps], bounds=(state.earliest_s, end_s)
        )

    @watches(*_SHAPE, "speed_mm_s", "methods_run")
    def _lay_out(self, state: State) -> None:
        paper, rows = Paper.of(state), _label_rows(state)
        top = ROW_MM * len(rows) + 1
        self._seconds.interval = 5 / state.speed_mm_s
        self.canvas.frame(y=(-paper.depth_mm, top))
        self.canvas.plot.height = round((top + paper.depth_mm) * state.px_per_mm) + AXIS_PX
        fill(self._header, left=-1e3, right=state.record.duration_s + 1e3, bottom=0, top=top)
        titles = {_row_mm(rows, row): row_.title for row, row_ in enumerate(rows) if row_.title}
        for lane, lead in enumerate(paper.leads):
            titles[-lane * paper.lane_mm - 3] = state.record.leads[lead]
        fill(self._titles, y=list(titles), text=list(titles.values()), x=0)

    @watches(*_WINDOW, "all_leads", "gain_mm_mv", "level_baseline")
    def _draw_trace(self, state: State) -> None:
        record, paper = state.record, Paper.of(state)
        first, last = _drawn_samples(state)
        margin = round(2 * record.fs) if state.level_baseline else 0
        start = max(0, first - margin)
        signals = record.read(start, last + margin, paper.leads)
        invalid, signals = np.isnan(signals), fill_invalid(signals)
        if state.level_baseline:
            signals = bandpass(signals, record.fs, BASELINE_HZ, None, order=1)
        signals -= np.median(signals[:, ::8], axis=1, keepdims=True)
        signals[invalid] = np.nan
        columns = max(1, round((last - first) / record.fs / state.window_s * state.strip_px))
        xs: list[Any] = []
        ys: list[Any] = []
        for lane, signal in enumerate(signals[:, first - start : last - start]):
            positions, values = decimate(signal, columns)
            xs += [(positions + float(first)) / record.fs, [np.nan]]
            gain = paper.gain_mm_mv / paper.counts_per_mv
            ys += [values * gain + paper.baseline_mm(lane), [np.nan]]
        fill(self._trace, x=np.concatenate(xs), y=np.concatenate(ys, dtype=np.float32))
        count = 3 * state.strip_px // 80
        self._axis.ticker.ticks = clock_ticks(
            state.start_s - state.window_s, state.start_s + 2 * state.window_s, count
        )

    @watches(*_WINDOW, *_SHAPE, "analysis", "methods_run")
    def _draw_labels(self, state: State) -> None:
        rows, fs, drawn = _label_rows(state), state.record.fs, _drawn_samples(state)
        spans = [slice(*np.searchsorted(row.sample, drawn)) for row in rows]
        samples = [row.sample[span] for row, span in zip(rows, spans, strict=True)]
        labels = np.concatenate([row.label[span] for row, span in zip(rows, spans, strict=True)])
        fill(
            self._letters,
            x=np.concatenate(samples) / fs,
            y=np.repeat([_row_mm(rows, row) for row in range(len(rows))], list(map(len, samples))),
            text=labels.tolist(),
            group=class_codes(labels).astype(np.uint8),
        )
        if state.speed_mm_s < 10:
            fill(self._clusters)  # no room
        else:
            numbers = list(map(str, state.analysis.beats.cluster[spans[0]]))
            fill(self._clusters, x=samples[0] / fs, text=numbers, y=_row_mm(rows, 0))

    @watches(*_WINDOW, "all_leads", "episodes")
    def _draw_episodes(self, state: State) -> None:
        first_s, last_s = np.divide(_drawn_samples(state), state.record.fs)
        rhythms, spans = state.derived.episodes(state.analysis)
        drawn = (spans[:, 0] < last_s) & (spans[:, 1] > first_s)
        rhythms, spans, bottom = rhythms[drawn], spans[drawn], -Paper.of(state).depth_mm
        start, end = spans.T
        # An episode that begins within another stands one line higher.
        y = bottom + 0.6 + 4.5 * np.tril(end > start[:, None], -1).sum(axis=1)
        fill(self._episode_lines, x=np.column_stack([spans, np.nan * y]).ravel(), y=y.repeat(3))
        x = np.where((start < state.start_s) & (end > state.start_s), state.start_s, start)
        fill(self._episode_names, x=x, y=y, text=[RHYTHM_NAMES[rhythm] for rhythm in rhythms])
        noise = spans[rhythms == "NOISE"]
        fill(self._unreadable, left=noise[:, 0], right=noise[:, 1], bottom=bottom, top=0)

    @watches(*_WINDOW, "all_leads", "method", "samples", "beat", "selection")
    def _draw_choice(self, state: State) -> None:
        paper, samples, fs = Paper.of(state), state.samples, state.record.fs
        bands: list[tuple[float, ...]] = []  # left, right, bottom, top, opacity
        if state.selection is not None:
            drawn = np.searchsorted(
                state.selection, np.searchsorted(samples, _drawn_samples(state))
            )
            for time_s in samples[state.selection[slice(*drawn)]] / fs:
                bands.append((time_s - 0.1, time_s + 0.14, -paper.depth_mm, 99, 0.07))
        if state.beat is not None:
            time_s = state.time_of(state.beat)
            bands.append((time_s - 0.1, time_s + 0.14, 0, 99, 0.2))
            measures = state.analysis.fractal
            for lane, lead in enumerate(paper.leads):
                onset_s, offset_s, top = time_s - 0.01, time_s + 0.01, -lane * paper.lane_mm
                if measures is not None and lead in measures.leads:
                    at = (state.beat, measures.leads.index(lead))
                    onset_s, offset_s = measures.onset[at] / fs, measures.offset[at] / fs
                bands.append((onset_s, offset_s, top - paper.lane_mm, top, 0.2))
        columns = np.array(bands, dtype=float).reshape(-1, 5).T.copy()
        names = ("left", "right", "bottom", "top", "opacity")
        fill(self._bands, **dict(zip(names, columns, strict=True)))

    @watches(*_WINDOW, "all_leads", "marks", "tool")
    def _draw_marks(self, state: State) -> None:
        bottom, gap = -Paper.of(state).depth_mm, (np.nan, np.nan)
        points = [point for x, _ in state.marks for point in ((x, bottom), (x, 0), gap)]
        if len(state.marks) == 2:
            (x0, y0), (x1, y1) = state.marks
            points += [(x0, y0), (x1, y0), gap, (x1 - 0.08, y1), (x1 + 0.08, y1), gap]
        if state.tool != "select":
            middle_s = state.start_s + state.window_s / 2
            points += [(middle_s, 0), (middle_s, -3)]
        fill(self._marks, x=np.array([x for x, _ in points]), y=np.array([y for _, y in points]))


def _drawn_samples(state: State) -> tuple[int, int]:
    """The window and half as much on either side, so that dragging meets no blank paper."""
    record = state.record
    first = round((state.start_s - 0.5 * state.window_s) * record.fs)
    last = round((state.start_s + 1.5 * state.window_s) * record.fs)
    return min(max(0, first), record.sample_count - 1), min(last, record.sample_count)


def _label_rows(state: State) -> list[LabelRow]:
    beats, method, comparing = state.analysis.beats, state.method, state.tab == "compare"
    rows = [LabelRow(method.capitalize() if comparing else "", beats.sample, beats.label)]
    if comparing:
        rows += [
            LabelRow(name.capitalize(), other.beats.sample, other.beats.label)
            for name, other in state.analyses.items()
            if name != method
        ]
    if reference := state.derived.reference():
        rows.append(LabelRow("Reference", *reference))
    return rows


def _row_mm(rows: list[LabelRow], row: int) -> float:
    return ROW_MM * (len(rows) - row - 0.5) + 0.5
