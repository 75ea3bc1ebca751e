"""Figures of a Cox model."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..base.style import BLUE, RED, as_text, axes_or_new


def draw_changing_effect(scaled: "pd.Series[float]", coef: float, ax: Axes | None) -> Axes:
    """Means of the scaled Schoenfeld residuals, in up to ten runs of equally many deaths."""
    ax = axes_or_new(ax)
    times = scaled.index.to_numpy()
    runs = np.array_split(np.argsort(times, kind="stable"), np.clip(len(times) // 12, 1, 10))
    values = [scaled.to_numpy()[run] for run in runs]
    ax.errorbar(
        [np.median(times[run]) for run in runs],
        [run.mean() for run in values],
        [1.96 * run.std(ddof=1) / np.sqrt(len(run)) for run in values],
        fmt="o",
        color=BLUE,
        capsize=4,
        label="local estimate, 95% interval",
    )
    ax.axhline(coef, color=RED, linestyle="--", label="fitted constant")
    ax.set(xlabel="Age or time", ylabel=f"Coefficient of {as_text(scaled.name)}")
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)
    return ax
