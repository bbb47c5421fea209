"""Samples of curves, as every other part of the library receives them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from profmon_core.array_input import ids_of, labels_of, points_of
from profmon_core.arrays import Flags, Floats, Ints, factorize
from profmon_core.deferred import pd
from profmon_core.labels import Label, LabelTable, label_column, label_text
from profmon_core.problems import InputError, Notice, Remedy, counted, listing, named
from profmon_core.quotes import quoted, unique_names

Kind = Literal["linear", "logistic", "counts"]

_POINT_ARRAYS = ("x", "y", "trials", "exposure", "weights")


@dataclass(frozen=True, eq=False, repr=False)
class Profiles:
    """Samples in the order they were taken, each a set of points. Slice it like a list.

    Attributes:
        ids: Each sample's id, as text.
        kind: "linear" for measurements, "logistic" for pass/fail data, or "counts".
        x: Points × predictors, for all the samples one after another. Every value is finite.
        y: Points × responses. For pass/fail data, one column that counts the events.
        trials: For pass/fail data, each point's number of trials. Otherwise None.
        exposure: For counts, each point's exposure, which is 1 without such a column. Otherwise None.
        sizes: Each sample's number of points. It is 0 where all the readings were missing.
        labels: The samples' own values, such as lot or ambient temperature. Each name has one value for
            each sample: all numbers or all text, with None where one is missing.
        notices: What was skipped or doubtful in the file, each with a `code` and a `message`.
        groups: After reading with `by`, each value of that column, and its samples. Otherwise empty.

    Example:
        >>> read_profiles("optical.csv")[:2]
        <Profiles: 2 samples, 6 points, measured against reference>
    """

    ids: tuple[str, ...]
    offsets: Ints  # sample i holds the rows offsets[i]:offsets[i + 1] of the point arrays
    x: Floats  # points × predictors
    y: Floats  # points × responses
    trials: Floats | None = None
    weights: Floats | None = None
    sample_name: str = "sample"
    x_names: tuple[str, ...] = ("x",)
    y_names: tuple[str, ...] = ("y",)
    weights_name: str | None = None
    event: str | None = None  # the outcome counted as an event, as the file spells it
    times: tuple[str, ...] | None = None  # one axis label a sample
    notices: tuple[Notice, ...] = ()
    exposure: Floats | None = None
    exposure_name: str | None = None
    marked: tuple[str, ...] = ()  # the ids of the samples that the file marks as its baseline
    labels: LabelTable = field(default_factory=dict)
    by: str | None = None  # the label that splits the samples into groups
    times_name: str | None = None  # the column that `times` came from

    @classmethod
    def from_arrays(
        cls,
        y: ArrayLike | Iterable[ArrayLike],
        x: ArrayLike | Iterable[ArrayLike] | None = None,
        ids: Iterable[object] | None = None,
        labels: "Mapping[str, Iterable[object]] | pd.DataFrame | None" = None,
    ) -> Self:
        """Measured curves from arrays or lists.

        Args:
            y: Samples × points, samples × points × responses, or a list of curves of different lengths.
                NaN is a missing reading, and its point is left out.
            x: One value for each point, shared by all samples, or such values for each sample. A short curve
                takes the first values of a shared x. Left out, the points are numbered from 1, with a notice.
            ids: A different id for each sample. Left out, the samples are numbered from 1.
            labels: For each name, one text or number for each sample. None or NaN is a missing value.

        Returns:
            `Profiles`. Unusable input raises `InputError`.

        Example:
            >>> Profiles.from_arrays([[7.3, 10.5], [6.9, 11.2]], x=[2, 4], labels={"lot": ["A", "B"]})
            <Profiles: 2 samples, 4 points, y against x>
        """
        sizes, at, readings = points_of(y, x)
        names = ids_of(ids, len(sizes))
        data = cls(
            names,
            np.append(0, np.cumsum(sizes)),
            at,
            readings,
            x_names=_numbered("x", at.shape[1]),
            y_names=_numbered("y", readings.shape[1]),
            labels=labels_of(labels, names),
        )
        data = data._without_gaps()
        if x is not None:
            return data
        message = (
            f"No x was given, so the readings of a sample were numbered from 1 to {max(sizes):,}. If you "
            "know their x, give it to Profiles.from_arrays."
        )
        return replace(data, notices=(*data.notices, Notice("x-numbered", message)))

    def _without_gaps(self) -> Self:
        gaps = np.asarray(np.isnan(self.x).any(axis=1) | np.isnan(self.y).any(axis=1))
        if gaps.all():
            raise InputError("No point has both its x and its y. Check for a column that is all NaN.")
        if not gaps.any():
            return self
        samples = self.named(*(self.ids[owner] for owner in np.unique(self.owners[gaps])))
        message = (
            f"Left out {counted(int(gaps.sum()), 'point')} with a missing value ({samples}). A point counts "
            "only when all its values are filled in."
        )
        return replace(self.with_points(~gaps), notices=(Notice("missing-values", message),))

    @property
    def kind(self) -> Kind:
        return "counts" if self.exposure is not None else "linear" if self.trials is None else "logistic"

    @property
    def counts_events(self) -> bool:
        return self.kind != "linear"

    @property
    def denominators(self) -> Floats:
        """What each point's y is divided by, to give a rate: the trials or the exposure; otherwise 1."""
        return next((own for own in (self.trials, self.exposure) if own is not None), np.ones(len(self.x)))

    @property
    def sizes(self) -> Ints:
        return np.diff(self.offsets)

    @property
    def owners(self) -> Ints:
        """The position of the sample that each point belongs to."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @property
    def group_values(self) -> tuple[str, ...]:
        """Each sample's group. Without `by`, all are in the group ""."""
        return tuple(map(label_text, self.labels[self.by])) if self.by else ("",) * len(self)

    @property
    def groups(self) -> dict[str, Self]:
        if self.by is None:
            return {}
        own = self.group_values
        if lacking := [sample for sample, value in zip(self.ids, own, strict=True) if not value.strip()]:
            raise no_group(self.by, self.named(*lacking))
        places, values = factorize(np.array(own, dtype=object))
        return {
            value: self._group(value, np.flatnonzero(places == code)) for code, value in enumerate(values)
        }

    def group_name(self, value: str) -> str:
        return named(self.by or "group", [value])

    def _group(self, value: str, positions: Ints) -> Self:
        """An id that several groups have carries its group's name, until they are apart."""
        own, suffix = self.take(positions), f" ({value})"
        suffix = suffix if all(sample.endswith(suffix) for sample in own.ids) else ""
        return replace(
            own,
            ids=tuple(sample.removesuffix(suffix) for sample in own.ids),
            marked=tuple(sample.removesuffix(suffix) for sample in own.ids if sample in self.marked),
            notices=tuple(notice for notice in self.notices if notice.group in (None, value)),
            by=None,
        )

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, which: int | slice | Sequence[int]) -> Self:
        return self.take(
            np.atleast_1d(np.arange(len(self))[list(which) if isinstance(which, Sequence) else which])
        )

    def __repr__(self) -> str:
        return (
            f"<Profiles: {counted(len(self), 'sample')}, {counted(len(self.x), 'point')}, "
            f"{listing(self.y_names)} against {listing(self.x_names)}>"
        )

    def position(self, sample_id: str) -> int:
        """Where the sample with this id stands, counting from 0."""
        try:
            return self.ids.index(sample_id)
        except ValueError:
            raise InputError(
                f"There is no {self.sample_name} “{sample_id}”. Choose one of {listing(self.ids)}."
            ) from None

    def labels_at(self, position: int) -> dict[str, Label]:
        """The labels of one sample, without those that it lacks."""
        return {name: own[position] for name, own in self.labels.items() if own[position] is not None}

    def named(self, *ids: str, most: int = 6) -> str:
        return named(self.sample_name, ids, most)

    def take(self, positions: Ints | Sequence[int]) -> Self:
        """The samples at these positions."""
        chosen = np.asarray(positions, dtype=np.int64)
        sizes = self.offsets[chosen + 1] - self.offsets[chosen]
        offsets = np.concatenate([[0], np.cumsum(sizes)])
        points = np.repeat(self.offsets[chosen] - offsets[:-1], sizes) + np.arange(offsets[-1])
        places = chosen.tolist()
        return replace(
            self,
            ids=tuple(self.ids[i] for i in places),
            offsets=offsets,
            times=None if self.times is None else tuple(self.times[i] for i in places),
            labels={name: tuple(own[i] for i in places) for name, own in self.labels.items()},
            **self._points(points),
        )

    def with_points(self, kept: Flags) -> Self:
        """The same samples, with only these points."""
        return replace(self, offsets=np.append(0, np.cumsum(kept))[self.offsets], **self._points(kept))

    def _points(self, which: Ints | Flags) -> dict[str, Any]:
        return {name: own[which] for name in _POINT_ARRAYS if (own := getattr(self, name)) is not None}

    def to_frame(self) -> "pd.DataFrame":
        """One row a point, in the long layout that `read_profiles` reads. The labels come last."""
        owners = self.owners
        columns: list[tuple[str, object]] = [(self.sample_name, np.array(self.ids, dtype=object)[owners])]
        if self.times is not None:
            taken = "time" in map(str.casefold, (self.sample_name, *self.x_names, *self.y_names))
            columns.append(("timestamp" if taken else "time", np.array(self.times, dtype=object)[owners]))
        columns += [*zip(self.x_names, self.x.T, strict=True), *zip(self.y_names, self.y.T, strict=True)]
        if self.trials is not None:
            columns.append(("trials", self.trials))
        if self.exposure_name is not None:
            columns.append((self.exposure_name, self.exposure))
        if self.weights is not None:
            columns.append((self.weights_name or "weight", self.weights))
        # Built by position, since a user's column may itself be called "time" or "trials".
        frame = pd.DataFrame(dict(enumerate(values for _, values in columns)))
        return with_labels(frame.set_axis([name for name, _ in columns], axis="columns"), self.labels, owners)


def _numbered(name: str, count: int) -> tuple[str, ...]:
    return (name,) if count == 1 else tuple(f"{name}{number + 1}" for number in range(count))


def with_labels(frame: "pd.DataFrame", labels: LabelTable, positions: Ints) -> "pd.DataFrame":
    """The frame with a further column for each label. `positions` are those of its rows' samples."""
    frame = frame.copy(deep=False)
    for name, values in labels.items():
        column = np.array(values, dtype=np.float64 if float in set(map(type, values)) else object)
        frame[unique_names([*frame.columns, name])[-1]] = column[positions]
    return frame


def join_profiles(parts: Sequence[Profiles]) -> Profiles:
    """The samples of all parts, one after another, under the first part's names."""
    first = parts[0]

    def joined(name: str) -> Any:
        return np.concatenate([getattr(part, name) for part in parts])

    timed = any(part.times is not None for part in parts)
    return replace(
        first,
        ids=tuple(sample for part in parts for sample in part.ids),
        offsets=np.concatenate([[0], np.cumsum(joined("sizes"))]).astype(np.int64),
        times=tuple(time for part in parts for time in part.times or part.ids) if timed else None,
        marked=tuple(sample for part in parts for sample in part.marked),
        labels={
            name: label_column(one for part in parts for one in part.labels.get(name, [None] * len(part)))
            for name in dict.fromkeys(name for part in parts for name in part.labels)
        },
        **{name: joined(name) for name in _POINT_ARRAYS if getattr(first, name) is not None},
    )


def could_be_counts(values: Floats) -> bool:
    return bool((values >= 0).all() and not (values % 1).any())


def no_group(by: str, samples: str) -> InputError:
    return InputError(
        f"There is no group for {samples}: {quoted(by)} is empty there. Fill it in, or leave out what has "
        "no group.",
        Remedy("by"),
    )


def counts_notice(name: str) -> Notice:
    message = (
        f"{quoted(name)} holds only whole numbers, and was read as measurements. If it counts something, "
        "such as defects, read it as counts."
    )
    return Notice("maybe-counts", message, (Remedy("kind", "counts", "Read as counts"),))
