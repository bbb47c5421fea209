"""Choosing a chart before there are data: how soon each one signals a given shift."""

from profmon_core.design.comparison import Study, study
from profmon_core.design.question import OPENING, DesignQuestion

__all__ = ["OPENING", "DesignQuestion", "Study", "study"]
