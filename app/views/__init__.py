"""The views. They draw an `Analysis`, and compute no physiology."""

from . import (
    beat,
    clusters,
    comparison,
    fractal_controls,
    method,
    notice,
    record,
    rhythm,
    strip_controls,
    summary,
)
from .base import TextView, View
from .distributions import Distributions
from .method_chart import MethodChart
from .overview import Overview
from .pattern import Pattern, describe_pattern
from .scatter import LeadSpace, Poincare, Tachogram, Trend
from .strip import Strip


def create_views() -> list[View]:
    return [*create_text_views(), *_create_plots()]


def create_text_views() -> list[TextView]:
    measured = ("lead_names", "lead")
    paper = ("speed_mm_s", "gain_mm_mv", "level_baseline", "all_leads")
    tool = ("tool", "marks", "marked_rhythm")
    return [
        TextView("notice", notice.render, ("notice",), needs_record=False),
        TextView("record", record.render, ("method", "source", "unsaved")),
        TextView("summary", summary.render, ("analysis",)),
        TextView("strip-controls", strip_controls.render, (*paper, *tool)),
        TextView("beat", beat.render, ("analysis", "source", "beat", "selection")),
        TextView(
            "fractal-controls",
            fractal_controls.render,
            (*measured, "measure", "split", "split_key"),
            "fractal",
        ),
        TextView(
            "space-controls",
            fractal_controls.render_space,
            (*measured, "other_lead", "sign_space", "grouping"),
            "fractal",
        ),
        TextView("pattern-text", describe_pattern, ("grouping", "beat", "lead"), "fractal"),
        TextView("cluster-controls", clusters.render_controls, ("analysis", "ticked"), "clusters"),
        TextView(
            "clusters",
            clusters.render,
            ("analysis", "ticked", "clusters_shown", "selection"),
            "clusters",
        ),
        TextView(
            "episodes",
            rhythm.render_episodes,
            ("method", "episodes", "episode_rhythm", "episodes_shown"),
            "rhythm",
        ),
        TextView("variability", rhythm.render_variability, ("analysis",), "rhythm"),
        TextView("method", method.render, ("analysis", "beat", "knob"), "method"),
        *(
            TextView(
                f"method-caption-{index}",
                method.caption_renderer(index),
                ("analysis", "beat", "knob"),
                "method",
            )
            for index in range(method.CHART_COUNT)
        ),
        TextView("comparison", comparison.render, ("analyses", "source"), "compare"),
    ]


def _create_plots() -> list[View]:
    charts = [MethodChart(index) for index in range(method.CHART_COUNT)]
    fractal = [Distributions(), Pattern(), Trend(), LeadSpace()]
    return [Strip(), Overview(), *fractal, Tachogram(), Poincare(), *charts]
