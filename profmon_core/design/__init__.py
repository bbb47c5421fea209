"""Choosing a chart before there are data: how soon each one signals a given shift."""

from profmon_core.design.question import OPENING, Question
from profmon_core.design.shifts import Shift
from profmon_core.design.studying import Study, study

__all__ = ["OPENING", "Question", "Shift", "Study", "study"]
