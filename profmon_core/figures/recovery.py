"""Each standard's concentration, read back from its own sample's curve."""

from collections.abc import Callable

from profmon_core.arrays import Floats
from profmon_core.deferred import pd
from profmon_core.families.base.views import CurveView
from profmon_core.figures.canvas import Canvas, Panel
from profmon_core.figures.curves import across_title, scale_across, shown_of
from profmon_core.figures.style import plain
from profmon_core.figures.viewpoint import Viewpoint
from profmon_core.problems import counted
from profmon_core.profiles import Profiles

_USUAL_LIMITS = (80, 120)  # %
_MOST_SHOWN = 200  # %


def recoveries(data: Profiles, found_doses: Callable[[Profiles], Floats]) -> "pd.Series":
    """In %, by sample and standard: the mean of its replicates. NaN where all lie beyond a plateau."""
    dosed = data.x[:, 0] > 0
    shares = pd.Series(100 * found_doses(data)[dosed] / data.x[dosed, 0])
    return shares.groupby([data.owners[dosed], data.x[dosed, 0]]).mean()


def recovery_panels(view: Viewpoint, curve: CurveView) -> list[Panel]:
    if curve.found_doses is None:
        return []
    canvas, groups, unread = Canvas(row_height=190, legend=True), [*view.sides(), view.spotlight()], 0
    (plot,) = canvas.plots
    for group in groups:
        shown = shown_of(view.data, group)
        found, bold = recoveries(shown, curve.found_doses), group is groups[-1]
        unread += 0 if bold else int(found.isna().sum())
        found = found.dropna()
        owners, doses = (found.index.get_level_values(level).to_numpy() for level in (0, 1))
        plot.trace(
            doses,
            found.to_numpy().clip(max=_MOST_SHOWN),
            group.name,
            legend=True,
            mode="lines+markers" if bold else "markers",
            marker={"size": 8 if bold else 5, "color": group.colour},
            opacity=1 if bold else 0.6,
            text=[
                f"{plain(shown.named(shown.ids[i]), 80)}<br>{one:.0f}&#37;"
                for i, one in zip(owners, found, strict=True)
            ],
            hovertemplate="%{text} of %{x:.6~g}<extra></extra>",
        )
    plot.level(100)
    for limit in _USUAL_LIMITS:
        plot.level(limit, f"{limit}%", dash="dot")
    plot.y_axis["autorangeoptions"] = {"include": [70, 130]}
    plot.titles(across_title(view.model, 0), "recovery, %")
    scale_across(plot, view.model, view.data.x[view.data.x[:, 0] > 0])
    caption = (
        "Each standard's concentration as read back from its own sample's curve, as a share of the true one. "
        f"Near a plateau it is unreliable. Replicates are averaged, and anything above {_MOST_SHOWN}% is "
        "drawn there."
    ) + f" Not drawn, since they lie beyond a plateau: {counted(unread, 'standard')}." * bool(unread)
    return [Panel("recovery", "Recovery of the standards", caption, canvas.figure, wide=True)]
