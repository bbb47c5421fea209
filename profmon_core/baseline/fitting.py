"""From samples and options to a baseline."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from profmon_core.adjusting.registry import fitted_adjustments, with_adjustments
from profmon_core.baseline.automatic import chosen_baseline
from profmon_core.baseline.screened import Baseline, fitted_baseline
from profmon_core.families.registry import AUTO, baseline_options
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles
from profmon_core.settings import checked_values, refuse_unknown, show_as_keywords


def fit_baseline(
    data: Profiles, *, exclude: Mapping[str, str] | Iterable[str] = (), **options: Any
) -> Baseline:
    """Estimate the in-control model from these samples, screen them for outliers, and check the model.

    `curve` is "polynomial", "4pl", "free" or "auto". An option that the curve or the kind of data lacks is
    refused. "auto" chooses the curve, the options that you leave out, and the chart. For a verdict that
    heeds the checks, use `monitor`.

    Args:
        data: Samples that you trust were in control.
        exclude: The ids of samples to leave out, or a mapping from those ids to the reasons.
        OPTIONS

    Returns:
        A `Baseline`, whose `model` is ready for a chart.

    Example:
        >>> data = draw_profiles(LinearModel([2, 4, 6, 8], [3, 2], 1), 30)
        >>> fit_baseline(data[:25], exclude={"7": "probe replaced"}).model.baseline.samples
        24
    """
    refuse_unknown(options, [*baseline_options(), "exclude"])
    values = checked_values(baseline_options(), options)
    ids = [exclude] if isinstance(exclude, str) else exclude
    reasons = {str(key): exclude[key] if isinstance(exclude, Mapping) else "" for key in ids}
    data = data.take(np.setdiff1d(np.arange(len(data)), [data.position(sample) for sample in reasons]))
    if not len(data):
        raise InputError("The baseline has no samples. Choose at least one, and exclude fewer.")
    adjustments, held_out, notices = fitted_adjustments(data, values)
    fit = chosen_baseline if values.get("curve") == AUTO else fitted_baseline
    baseline = fit(held_out, values, reasons)
    if not adjustments:
        return baseline
    return replace(
        baseline,
        model=with_adjustments(baseline.model, adjustments),
        options=baseline.options
        | {name: value for one in adjustments for name, value in one.options.items()},
        skipped=(*notices, *baseline.skipped),
        _readings=data.take(np.flatnonzero(np.isin(data.ids, baseline.data.ids))),
    )


show_as_keywords(fit_baseline, baseline_options().values())
