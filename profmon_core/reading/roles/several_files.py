"""Files or sheets that were read one by one, as one series of samples."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from profmon_core.problems import InputError, Notice, name_and_unit
from profmon_core.profiles import Profiles, join_profiles
from profmon_core.quotes import quoted, quoted_listing, unique_names
from profmon_core.reading.formats.notations import unit_ratio
from profmon_core.reading.names import SAMPLE_WORDS, bare, file_stem
from profmon_core.reading.options import EVERY_SHEET, ReadOptions
from profmon_core.reading.roles.groups import group_notice
from profmon_core.reading.roles.role_guess import guess_options
from profmon_core.reading.roles.samples import Reading, gather
from profmon_core.reading.tables.table import Table

_MOST_NAMED = 5
_OWN_TO_EACH = ("sheet", "encoding", "delimiter", "header_row", "decimal")


def skip_notices(faults: dict[str, str]) -> tuple[Notice, ...]:
    """`faults` holds the cause for each name."""
    names = list(faults)
    notices = [
        Notice("file-skipped", f"Skipped {quoted(name)}. {faults[name]}") for name in names[:_MOST_NAMED]
    ]
    if rest := names[_MOST_NAMED:]:
        notices.append(
            Notice("file-skipped", f"Skipped {quoted_listing(rest, 30)} too, which cannot be read.")
        )
    return tuple(notices)


def in_units_of(data: Profiles, x_names: tuple[str, ...], y_names: tuple[str, ...]) -> Profiles:
    """A column "f (kHz)" is converted where "f (Hz)" is wanted."""
    changes: dict[str, Any] = {}
    for role, wanted in (("x", x_names), ("y", y_names)):
        units = {bare(name): (name, name_and_unit(name)[1].strip()) for name in wanted}
        names, ratios = list(getattr(data, f"{role}_names")), np.ones(getattr(data, role).shape[1])
        for place, name in enumerate(names):
            target, unit = units.get(bare(name), ("", ""))
            if unit and name not in wanted and (ratio := unit_ratio(name_and_unit(name)[1].strip(), unit)):
                names[place], ratios[place] = target, ratio
        if (ratios != 1).any():
            changes |= {role: getattr(data, role) * ratios, f"{role}_names": tuple(names)}
    return replace(data, **changes)


def join_parts(table: Table, guessed: ReadOptions, given: ReadOptions) -> Reading:
    """All parts take the roles that were `guessed` for the typical one. One that cannot is skipped."""
    readings: dict[str, Reading] = {}
    faults: dict[str, InputError] = {}
    for part in table.parts:
        try:
            readings[part.name] = _read_part(part, table, guessed, given)
        except InputError as error:
            faults[part.name] = error.with_traceback(None)
    if not readings:
        fault = faults[table.name]
        raise InputError(
            f"None of the {len(faults):,} can be read. {quoted(table.name)}: {fault}", *fault.remedies
        )
    found, others = _in_like_columns({name: own.profiles for name, own in readings.items()})
    data = join_profiles(_named(found, are_files=guessed.sheet != EVERY_SHEET))
    skipped = skip_notices({name: str(fault) for name, fault in faults.items()} | others)
    groups = () if guessed.by else group_notice(data, {}, guessed.fault_column)
    notices = (*table.notices, *skipped, *_gathered(found), *groups)
    options = guessed.filled(decimal=".", event=data.event)
    return Reading(replace(data, notices=notices), options, outcomes=readings[next(iter(found))].outcomes)


def _read_part(part: Table, typical: Table, guessed: ReadOptions, given: ReadOptions) -> Reading:
    if part.units and typical.units and part.columns == typical.columns and part.units != typical.units:
        own, usual = quoted_listing(part.units), quoted_listing(typical.units)
        raise InputError(f"Its units are {own}, where the others have {usual}.")
    options = guess_options(part, guessed.replacing(**{name: getattr(given, name) for name in _OWN_TO_EACH}))
    return gather(part, options.filled(decimal=guessed.decimal), given)  # the other files may prove the mark


def _in_like_columns(parts: dict[str, Profiles]) -> tuple[dict[str, Profiles], dict[str, str]]:
    """The parts in the commonest columns and units, and for each of the others, why it is not among them."""
    usual = Counter((own.x_names, own.y_names) for own in parts.values()).most_common(1)[0][0]
    alike, others = {}, {}
    for name, data in parts.items():
        own = in_units_of(data, *usual)
        if (own.x_names, own.y_names) == usual:
            alike[name] = own
        else:
            has, most = (quoted_listing([*x, *y]) for x, y in ((own.x_names, own.y_names), usual))
            others[name] = f"It has {has}, where the others have {most}."
    return alike, others


def _named(parts: dict[str, Profiles], *, are_files: bool) -> list[Profiles]:
    """A lone sample is named after its file. Ids that several files use are told apart by the file too."""
    stems = [file_stem(PurePosixPath(name).name) if are_files else name for name in parts]
    if len(set(stems)) < len(stems):
        stems = [file_stem(name) for name in parts]
    several = [sample for own in parts.values() if len(own) > 1 for sample in own.ids]
    clash = len(set(several)) < len(several)
    wanted = []
    for stem, own in zip(stems, parts.values(), strict=True):
        if len(own) == 1:
            wanted.append(stem)
        elif own.by and len(own) == len(set(own.group_values)):
            wanted += [f"{stem} ({value})" for value in own.group_values]
        else:
            wanted += [f"{stem}: {sample}" if clash else sample for sample in own.ids]
    ids, named = iter(unique_names(wanted)), []
    for own in parts.values():
        new = dict(zip(own.ids, ids, strict=False))
        name = own.sample_name if several else _noun(stems)
        named.append(
            replace(
                own, ids=tuple(new.values()), marked=tuple(map(new.__getitem__, own.marked)), sample_name=name
            )
        )
    return named


def _noun(stems: list[str]) -> str:
    """Files "part 1" and "part 2" hold parts."""
    words = {re.split(r"[\W\d_]", stem.casefold())[0] for stem in stems}
    return words.pop() if len(words) == 1 and words <= set(SAMPLE_WORDS) else "sample"


def _gathered(parts: dict[str, Profiles]) -> list[Notice]:
    """One notice of each kind, with the files that it concerns."""
    by_code: dict[str, dict[str, Notice]] = {}
    for name, data in parts.items():
        for notice in data.notices:
            by_code.setdefault(notice.code, {}).setdefault(name, notice)
    notices = []
    for own in by_code.values():
        (name, first), others = next(iter(own.items())), list(own)[1:]
        rest = "all the others" if len(own) == len(parts) > 2 else quoted_listing(others)
        likewise = f" Likewise in {rest}." if others else ""
        notices.append(replace(first, message=f"In {quoted(name)}: {first.message}{likewise}"))
    return notices
