"""The joint confidence region of two terms."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.report import digits
from subgraphdsl.report.plots import marks, style
from subgraphdsl.report.plots.frame import Frame
from subgraphdsl.report.values import FitValues

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_ellipse(
    fit: FitValues,
    x: str,
    y: str,
    *,
    truth: Mapping[str, float] | None = None,
    **options: Any,
) -> Figure:
    """The joint confidence ellipse of the terms `x` and `y`, with each one's own interval."""
    frame, labels, level = Frame.of(options), list(fit.estimates.index), fit.level
    _, naming = marks.choose([x, y], fit.terms, frame.labels)
    pair = list(naming.names)
    if len(pair) == 1:
        raise SubgraphDSLError(f"An ellipse needs two different terms, not {pair[0]} twice.")
    true = [marks.true_values(truth, labels)[label] for label in pair]
    intervals = fit.estimates.loc[pair, ["lower", "upper"]].to_numpy()
    for label, interval in zip(pair, intervals, strict=True):
        if not np.isfinite(interval).all():
            raise SubgraphDSLError(
                f"{label} has no interval in this fit (results.notes says why), so there is no "
                "ellipse. Choose another term."
            )
    radius = _radius(level, fit.facts.df_resid)
    centre = fit.estimates.loc[pair, "estimate"].to_numpy()
    outline = _outline(centre, fit.covariance.loc[pair, pair].to_numpy(), radius)

    # In the caller's figure, or a narrow one, there may be no room beside the axes.
    width, _ = frame.size(6.0)
    beside = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "borderaxespad": 0}
    place = beside if frame.ax is None and width >= 5 else {"loc": "best"}
    ax = frame.axes(6.0, 3.8)
    shade = style.matplotlib("colors").to_rgba(style.CORRECTED, 0.14)
    (region,) = ax.fill(*outline, fc=shade, ec=style.CORRECTED, lw=1.2, gid="ellipse")
    (left, right), (bottom, top) = intervals
    corners = [left, right, right, left, left], [bottom, bottom, top, top, bottom]
    (box,) = ax.plot(*corners, color=style.MUTED, lw=0.7, ls=(0, (3, 2)), gid="intervals")
    (estimate,) = ax.plot(*centre, ls="none", gid="estimate", **marks.ESTIMATE)
    entries = [
        (estimate, "Corrected"),
        (region, f"Joint {digits.percent(level)} region"),
        (box, f"Separate {digits.percent(level)} intervals"),
    ]
    shown = [outline.T, np.array([true])]
    if np.isfinite(true).all():
        entries.append((ax.plot(*true, gid="truth", **marks.TRUTH)[0], "Truth"))
    if np.isfinite(points := fit.observed.loc[pair].to_numpy().T).all(1).any():
        entries.append((marks.key({"ls": "none"}), "Uncorrected:"))
        for which, look, name in marks.replicate_marks(fit.facts.replicates, width):
            entries.append((ax.plot(*points[which].T, gid="observed", **look)[0], name))
        shown.append(points)

    across, up = np.vstack(shown).T
    ax.set(xlim=style.limits(across), ylim=style.limits(up))
    style.tidy(ax, ax.xaxis, ax.yaxis, ticks=5)
    for axis, name in zip((ax.xaxis, ax.yaxis), naming.in_full.values(), strict=True):
        axis.set_label_text(
            style.wrap(name, min(44, style.characters(width, style.FONT))), **style.LABEL
        )
    style.legend(ax, entries, 1, **place)
    if frame.title:
        room = style.characters(width - 1, style.TITLE["size"])
        ax.set_title(style.wrap(frame.title, room), loc="left", **style.TITLE)
    if frame.caution and (cautions := marks.cautions(fit.facts)):
        note, look = style.wrap(" ".join(cautions), 40), {"ha": "center", "va": "top"}
        ax.annotate(
            note, (0.5, 0), (0, -6), ax.xaxis.label, "offset points", **look, **style.FOOTNOTE
        )
    return style.figure_of(ax)


def _radius(level: float, df: float) -> float:
    """The root of the critical value of d' Cov^-1 d, for two terms."""
    if math.isinf(df):  # chi-squared on 2 df, for which P(X > x) = exp(-x / 2)
        return math.sqrt(-2 * math.log1p(-level))
    if df < 2:
        raise SubgraphDSLError(
            "With the jackknife, an ellipse needs three replicates or more. Fit with "
            f"{option('cov_type', 'analytic')}, or plot the terms one by one."
        )
    # Hotelling's T^2 = 2 df / (df - 1) F(2, df - 1), so P(T^2 > x) = (1 + x / df)^((1 - df) / 2).
    return math.sqrt(df * math.expm1(-2 * math.log1p(-level) / (df - 1)))


def _outline(centre: NDArray, covariance: NDArray, radius: float) -> NDArray[np.float64]:
    """Through the correlation, which is exact on scales far apart and for a singular matrix."""
    errors = np.sqrt(np.diag(covariance))
    correlation = covariance[0, 1] / errors[0] / errors[1] if errors.all() else 0.0
    lag = math.acos(min(max(correlation, -1), 1))
    angles = np.linspace(0, 2 * np.pi, 361)
    return centre[:, None] + radius * errors[:, None] * np.cos([angles, angles - lag])
