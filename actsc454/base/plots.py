"""Figures that several subjects share: lifelines, Lexis diagrams, residuals and forests."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from .arrays import Floats
from .errors import DataError
from .style import BLUE, GREY, ORANGE, RED, as_text, axes_or_new


def draw_lifelines(lives: pd.DataFrame, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    height = np.arange(1.0, len(lives) + 1)
    _draw_lives(ax, lives, lambda t: np.column_stack([t, height]))
    ax.set(xlabel="Age or time", ylabel="Life", ylim=(len(lives) + 0.7, 0.3))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    return ax


def draw_lexis(lives: pd.DataFrame, birth: Floats, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    _draw_lives(ax, lives, lambda age: np.column_stack([birth + age, age]))
    ax.set(xlabel="Calendar year", ylabel="Age (years)", aspect="equal")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    return ax


def _draw_lives(ax: Axes, lives: pd.DataFrame, place: Any) -> None:
    """`place` turns one time for each life into a point on the page."""
    entry, left, right = (place(lives[name].to_numpy()) for name in ("entry", "left", "right"))
    exact = (lives["scheme"] == "exact").to_numpy()
    survived = (lives["scheme"] == "right-censored").to_numpy()
    bracketed = ~exact & ~survived
    scale = float(np.clip(40 / max(len(lives), 1), 0.3, 1))

    alive = list(np.stack([entry, left], axis=1))
    ax.add_collection(LineCollection(alive, color=BLUE, linewidth=2 * scale, label="seen alive"))
    if bracketed.any():
        spans = list(np.stack([left, right], axis=1)[bracketed])
        ax.add_collection(
            LineCollection(spans, color=ORANGE, linewidth=6 * scale, label="died in here")
        )
    marks: dict[str, Any] = {"linestyle": "none", "markersize": 8 * scale**0.5}
    if exact.any():
        ax.plot(*left[exact].T, marker="X", color=RED, label="died", **marks)
    if survived.any():
        ax.plot(*left[survived].T, marker="o", color=BLUE, mfc="white", label="censored", **marks)
    ax.autoscale_view()
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False, columnspacing=1)


def draw_residuals(ages: Any, residuals: Any, label: str, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    ax.axhspan(-1.96, 1.96, color=GREY, alpha=0.15, linewidth=0)
    ax.axhline(0, color=GREY, linewidth=1)
    ax.plot(ages, residuals, "o", color=BLUE)
    ax.set(xlabel="Age or time", ylabel=label)
    return ax


def draw_forest(ratios: pd.DataFrame, ax: Axes | None) -> Axes:
    if ratios.empty:
        raise DataError("The model has no covariates to draw.")
    ax = axes_or_new(ax)
    rows = np.arange(len(ratios))
    bounded = np.isfinite(ratios["upper"]) & (ratios["lower"] > 0)
    shown = ratios.where(bounded)
    ax.axvline(1, color=GREY, linestyle="--")
    ax.hlines(rows, shown["lower"], shown["upper"], color=BLUE)
    ax.plot(shown["hazard_ratio"], rows, "s", color=BLUE, markersize=8)
    names = [f"{name}{'' if ok else ' (unbounded)'}" for name, ok in bounded.items()]
    ax.set_yticks(rows, [as_text(name) for name in names])
    ax.set(xscale="log", xlabel="Hazard ratio (log scale)", ylim=(len(rows) - 0.5, -0.5))
    low, high = ax.get_xlim()
    ticks = (1, 1.5, 2, 3, 5, 7) if high < 20 * low else (1, 2, 5) if high < 1000 * low else (1,)
    ax.xaxis.set_major_locator(LogLocator(subs=ticks))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())
    return ax
