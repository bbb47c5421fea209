"""The commands give the numbers that the first release gave on the shipped examples.

Running this module at commit 150526b printed the fixture.
"""

import contextlib
import io
import json
import shlex
import tempfile
from pathlib import Path

import pytest

from profmon_core.cli import main
from profmon_core.examples import DATA_FOLDER, EXAMPLES
from profmon_core.report import profiles_csv

RECORDED = Path(__file__).parents[1] / "fixtures" / "answers-first-release.json"
COMMANDS = [
    *(
        f"monitor optical.csv --model optical.json --chart {chart} --runs 2000"
        for chart in ("elr", "kmw", "mewma", "elrt", "max-mewma", "max-mcusum", "t2")
    ),
    "monitor optical.csv --model optical.json --lambda 0.4 --arl0 100 --intervals 0.1 1.9 --at 6 --runs 2000",
    "monitor start-up.csv --baseline 5 --chart self-starting",
    "monitor start-up.csv --baseline 20 --weights 1/x --exclude 3=probe --guarantee 0.9 --runs 2000",
    "monitor start-up.csv --baseline 20 --degree 2 --between-samples --chart mewma --runs 2000",
    "monitor torque.csv --model torque.json --chart max-mewma --startup asymptotic --runs 2000",
    "monitor torque.csv --baseline 7 --mean-curve --runs 2000",
    "monitor torque-mean.csv --model torque.json --limit 4.25",
    "monitor torque-scatter.csv --model torque.json --chart max-mewma --limit 2.96",
    "monitor aec.csv --model aec.json --limit 17.7",
    "monitor aec.csv --model aec.json --chart newma-glm --fixed-predictors --limit 8",
    "monitor aec-large.csv --model aec.json --limit 17.7 --at 30",
    "monitor aec-small.csv --baseline 20 --chart shewhart-glm --arl0 20 --runs 200",
    "fit start-up.csv --screening-rate 0.2",
    "fit torque.csv --degree 2",
    "fit aec-large.csv",
    "limit --model two-response.json --chart max-mcusum --target two-response-target.json --runs 2000",
    "arl --model line.json --chart self-starting --baseline 10 --runs 500",
    "arl --model two-response.json --shifted two-response-target.json --limit 3.79 --after 10 --runs 500",
    "arl --model logistic.json --limit 9 --runs 100",
]
# Sentences may be reworded, and the released confidence set fell short of its level.
_NOT_NUMBERS = ("verdict", "message", "seconds", "confidence_set")
# The scatter of day 4 alone was sized as if days 5 and 6 had it too.
ONE_OFF = next(command for command in COMMANDS if "--at 6" in command)
# Its change was dated after sample 26. These data were simulated with one after sample 20.
MISDATED = next(command for command in COMMANDS if "--between-samples" in command)


def flattened(content, place=""):
    if isinstance(content, list):
        content = dict(enumerate(content)) or "empty"
    if not isinstance(content, dict):
        return {place: content}
    inner = (flattened(value, f"{place}/{key}") for key, value in content.items() if key not in _NOT_NUMBERS)
    return {key: value for part in inner for key, value in part.items()}


def answer(command, folder):
    words = shlex.split(command)
    for i, word in enumerate(words):
        if (DATA_FOLDER / word).is_file():
            words[i] = str(DATA_FOLDER / word)
        elif word.endswith(".csv"):
            (folder / word).write_bytes(profiles_csv(EXAMPLES[word.removesuffix(".csv")].data))
            words[i] = str(folder / word)
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([*words, "--json"]) == 0
    return json.loads(printed.getvalue())


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_gives_the_released_numbers(command, tmp_path):
    recorded, now = flattened(json.loads(RECORDED.read_text())[command]), flattened(answer(command, tmp_path))
    if command == MISDATED:
        recorded = {key: value for key, value in recorded.items() if not key.startswith("/diagnosis")}
        recorded["/diagnosis/change_after"] = None  # before the first monitored sample
    if command == ONE_OFF:
        recorded = {key: value for key, value in recorded.items() if not key.endswith("/after")}
    for key, value in recorded.items():
        assert now[key] == (
            pytest.approx(value, rel=1e-6, abs=1e-9) if isinstance(value, float) else value
        ), key


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lines = [f"{json.dumps(one)}: {json.dumps(answer(one, Path(scratch)))}" for one in COMMANDS]
    print("{", ",\n".join(lines), "}", sep="\n")
