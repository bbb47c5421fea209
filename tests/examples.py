"""The shipped examples, as tests use them."""

from pathlib import Path

from profmon_core.analysis import Plan, analyse
from profmon_core.examples import DATA_FOLDER, EXAMPLES

OPTICAL_CSV, OPTICAL_MODEL = DATA_FOLDER / "optical.csv", DATA_FOLDER / "optical.json"
LINE_MODEL = DATA_FOLDER / "line.json"
INPUTS = Path(__file__).parent / "fixtures" / "inputs"  # made-up files, each with a trap


def analysed(key, data=None, **settings):
    """An example's analysis, with few runs behind any simulated limit."""
    example = EXAMPLES[key]
    return analyse(
        example.data if data is None else data, Plan.of_example(example, **{"runs": 5000} | settings)
    )
