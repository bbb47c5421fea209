"""Following as a kind of adjustment."""

from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from profmon_core.adjusting.following.centre import REACH, SETTLED, Centre, CentreWalk, Event
from profmon_core.adjusting.following.frames import GridFrame, TermFrame, frame_of
from profmon_core.adjusting.following.smoothing import Smoother, filled, spikes
from profmon_core.adjusting.protocol import Adjusted, Adjustment, AdjustmentFit, Reservation
from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.families import Model
from profmon_core.families.base.packed_arrays import Packed
from profmon_core.families.base.validation import check_magnitude
from profmon_core.families.model_files import ADJUSTMENTS
from profmon_core.labels import label_text
from profmon_core.problems import InputError, Remedy, counted, listing, sample_word
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted

LEAST_SAMPLES = 20
JUMPED, RETURNED, HELD, AFRESH = "centre-jumped", "centre-returned", "centre-held", "fresh-start"
FAR_START, CAME_HOME = "far-start", "centre-at-baseline"

_SHORTEST_TOOL_LIFE = 5  # samples, on average


@dataclass(frozen=True, eq=False)
class Following(Adjustment):
    option: ClassVar[str] = "follow"
    further_options: ClassVar[tuple[str, ...]] = ("tool_change",)

    frame: Annotated[GridFrame | TermFrame, Field(discriminator="kind")]
    smoother: Smoother
    first: Packed  # the centre at the baseline's start
    last: Packed  # and at its end, from where monitoring goes on
    tool_change: str | None = None  # the label whose every new value starts the centre afresh
    tool: str = ""  # its value at the baseline's end

    def __post_init__(self) -> None:
        row, smoother = (self.frame.width,), self.smoother
        shapes = self.first.shape, self.last.shape, smoother.scale.shape, smoother.modes.shape
        if shapes != (row, row, row, (*smoother.weights.shape, *row)) or (smoother.scale <= 0).any():
            raise ValueError("its arrays do not fit together")

    @classmethod
    def fit(cls, baseline: Profiles, asked: Any, tool_change: str | None = None) -> AdjustmentFit:
        _check(baseline, tool_change)
        frame = frame_of(baseline)
        seen = frame.rows(baseline)
        present, tools = ~np.isnan(seen).all(axis=1), _tools(baseline, tool_change, "")
        _check_count(int(present.sum()))
        rows, lives = filled(seen), np.cumsum([0, *(one != other for one, other in pairwise(tools))])
        if _SHORTEST_TOOL_LIFE * lives[-1] > len(baseline):
            raise InputError(
                f"{quoted(tool_change or '')} changes {counted(int(lives[-1]), 'time')} in the baseline, so "
                "there would be little to follow. Choose a label that names the tool in use.",
                Remedy("tool_change"),
            )
        steps = np.diff(rows, axis=0, prepend=rows[:1])
        unbroken = rows - np.cumsum(steps * np.diff(lives, prepend=0)[:, None], axis=0)
        good = np.array(present)
        good[present] = ~spikes(unbroken[present])
        smoother, centres = Smoother.of(unbroken[good]), np.empty_like(rows)
        for life in range(lives[-1] + 1):
            own = lives == life
            centres[own], last = _predicted(smoother, rows[own], good[own])
        kept = np.flatnonzero(~np.isnan(centres[:, 0]))
        adjustment = cls(frame, smoother, centres[kept[0]], last, tool_change, tools[-1])
        return AdjustmentFit(adjustment, frame.less(baseline.take(kept), centres[kept]))

    @property
    def asked(self) -> bool:
        return True

    @property
    def labels(self) -> tuple[str, ...]:
        return (self.tool_change,) if self.tool_change else ()

    @property
    def remark(self) -> str:
        return "given with the slow wander taken out"

    def suits(self, model: Model) -> bool:
        is_measured = model.data_kind == Model.data_kind
        return is_measured and self.frame.suits(len(model.x_names), len(model.y_names))

    def restarted(self) -> Centre:
        return Centre(self.last, 0, takes_any_level=True)

    def apply(self, piece: Adjusted, state: Centre | None, model: Model) -> tuple[Adjusted, Centre]:
        samples, centre = piece.samples, state or Centre(self.last, tool=self.tool)

        def judge(positions: Ints, rows: Floats) -> tuple[Flags, Flags]:
            found = model.oddities(self.frame.less(samples.take(positions), rows), samples[:0])
            return found.unusual, found.unjudged

        walk = CentreWalk(self.smoother, self.frame.rows(samples), judge, self.first, self.last)
        taken, reservations = np.empty((len(samples), self.frame.width)), dict(piece.reservations)
        kinds = list(zip(_tools(samples, self.tool_change, centre.tool), piece.withheld, strict=True))
        for (tool, withheld), positions in groupby(range(len(samples)), kinds.__getitem__):
            centre = Centre(centre.row, 0, tool=tool) if centre.tool not in ("", tool) else centre
            centre, own = replace(centre, tool=tool), np.array([*positions])
            taken[own] = centre.row
            for at, outcome, after in () if withheld else walk.through(centre, own):
                taken[at], centre = outcome.row, replace(after, tool=tool)
                if outcome.event:
                    reservations[at] = _reservation(outcome.event, samples.sample_name)
        return Adjusted(self.frame.less(samples, taken), reservations), centre

    def facts(self, model: Model) -> list[str]:
        weights = sorted({f"{one:g}" for one in (self.smoother.weight, *self.smoother.weights)})
        weight = " to ".join(dict.fromkeys([weights[0], weights[-1]]))
        length = (
            " So is the length." if isinstance(self.frame, GridFrame) and self.frame.grid.stretched else ""
        )
        fresh = [f"A new {quoted(self.tool_change)} starts it afresh."] if self.tool_change else []
        return [
            f"Slow wander is followed, with a weight of {weight} on the newest good sample.{length}",
            *fresh,
        ]


def follows(model: Model) -> bool:
    """Whether it judges each sample against the recent good ones."""
    return Following.option in model.carried.get(ADJUSTMENTS, ())


def _check(baseline: Profiles, tool_change: str | None) -> None:
    if baseline.counts_events:
        raise InputError(
            "Following is for measured curves, and not for pass/fail data or counts. For those, allow for "
            "serial correlation.",
            Remedy("follow"),
        )
    if tool_change is not None and tool_change not in baseline.labels:
        has = f"Choose from {listing([*map(quoted, baseline.labels)])}." if baseline.labels else ""
        raise InputError(
            f"There is no label {quoted(tool_change)}. A label is a column with one value for each sample. "
            f"{has}".strip(),
            Remedy("tool_change"),
        )
    _check_count(int(np.count_nonzero(baseline.sizes)))
    check_magnitude(baseline)


def _check_count(count: int) -> None:
    if count < LEAST_SAMPLES:
        raise InputError(
            f"Following needs a baseline of {LEAST_SAMPLES} samples or more, to learn how fast the process "
            f"wanders, and this one has {count}. Lengthen it; 100 is better.",
            Remedy("follow"),
        )


def _tools(samples: Profiles, label: str | None, before: str) -> list[str]:
    """Each sample's. One that names none has that of the sample before."""
    values = samples.labels.get(label or "", (None,) * len(samples))
    named = [label_text(value) for value in values]
    tool = before or next(filter(None, named), "")
    return [tool := own or tool for own in named]


def _predicted(smoother: Smoother, rows: Floats, good: Flags) -> tuple[Floats, Floats]:
    """Each row's centre, and the centre after the last. The first is predicted from those that follow it."""
    later = rows[1:][good[1:]]
    if not len(later):
        return np.full(rows.shape, np.nan), rows[-1]
    centre, centres = later[-1], np.empty_like(rows)
    for count, row in enumerate(later[::-1]):
        centre = smoother.moved(centre, row, count)
    for at, row in enumerate(rows):
        centres[at] = centre
        centre = smoother.moved(centre, row, SETTLED) if good[at] else centre
    return centres, centre


def _reservation(event: Event, sample_name: str) -> Reservation:
    word, words = sample_word(sample_name), sample_word(sample_name, several=True)
    restart = "If it is the new normal, restart the monitor or choose a baseline after it."
    match event:
        case "seeded":
            reason = f"It is the first after a fresh start, so there are no recent {words} to judge it by."
            return Reservation(AFRESH, "Fresh start", reason, f"Later {words} are judged against it.")
        case "seeded far":
            reason = f"It is off every known level by over {REACH} times what makes a {word} unusual."
            advice = f"Later {words} are judged against it, so check the tool and its setting."
            return Reservation(FAR_START, "Far start", reason, advice, False, "A new tool began far off at")
        case "came home":
            reason = f"It is like the baseline's last {words}."
            advice = f"From this {word} on, they are judged against that level again."
            return Reservation(CAME_HOME, "Return", reason, advice, False, "The centre went back at")
        case "jumped":
            reason = f"It and the unusual {words} before it make a lasting step."
            advice = f"Later {words} are judged against the new level, so check that it is a good one."
            return Reservation(JUMPED, "Step", reason, advice, False, "The centre jumped after")
        case "returned":
            reason = f"It is like the {words} before the step."
            advice = f"From this {word} on, they are judged against that level again."
            return Reservation(RETURNED, "Return", reason, advice, False, "The centre went back at")
        case "held":
            reason = (
                f"The step is over {REACH} times what makes a {word} unusual, too large to pass for wander."
            )
            return Reservation(HELD, "Large step", reason, restart, False, "The centre did not jump after")
