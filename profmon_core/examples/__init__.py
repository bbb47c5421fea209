"""The published examples and processes that ship with profmon."""

from profmon_core.examples.catalogue import EXAMPLES, Example
from profmon_core.examples.processes import DATA_FOLDER, PROCESSES, ExampleProcess, published_model

__all__ = ["DATA_FOLDER", "EXAMPLES", "PROCESSES", "Example", "ExampleProcess", "published_model"]
