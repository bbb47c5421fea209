"""A table and its options, to profiles."""

from dataclasses import replace

from profmon_core.problems import Codes, Notice, Question
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted, quoted_listing
from profmon_core.reading.names import folded
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.roles.coverage import coverage_notices
from profmon_core.reading.roles.groups import check_group_count
from profmon_core.reading.roles.role_guess import weigh_readings
from profmon_core.reading.roles.sample_order import in_order
from profmon_core.reading.roles.samples import Reading, gather
from profmon_core.reading.roles.several_files import join_parts
from profmon_core.reading.roles.summary import summarise
from profmon_core.reading.tables.table import Table


def interpret(table: Table, options: ReadOptions) -> Reading:
    """Read the profiles in a table, guessing whatever the options leave open."""
    guessed, rivals = weigh_readings(table, options)
    if rivals and table.overlong_row is None:
        first, second = (f"{one.label[0].lower()}{one.label[1:]}" for one in rivals)
        raise Question(f"The file can be read in two ways: {first}, or {second}. Choose one.", *rivals)
    reading = join_parts(table, guessed, options) if table.parts else gather(table, guessed, options)
    data, order = in_order(reading.profiles, options.order, by_name=bool(table.parts))
    if data.by:
        check_group_count(data.by, len(set(data.group_values)))
    has_ids = bool(guessed.sample or guessed.is_wide or table.parts)
    data = replace(data, notices=(*data.notices, *coverage_notices(data, has_ids=has_ids)))
    options = reading.options.replacing(order=order)
    return Reading(_one_group(data, options), options, summarise(table, options, data), reading.outcomes)


def _one_group(data: Profiles, options: ReadOptions) -> Profiles:
    if options.group is None or data.by is None:
        return data
    own = data.groups.get(options.group) or replace(data[:0], by=None, notices=())
    alike = [one for one in data.groups if one != options.group and folded(one) == folded(options.group)]
    if not alike:
        return own
    message = (
        f"Rows whose {data.by} is {quoted_listing(alike)} were left out, since this group is "
        f"{quoted(options.group)}. If they belong to it, spell it the same."
    )
    return replace(own, notices=(*own.notices, Notice(Codes.SIMILAR_GROUP, message)))
