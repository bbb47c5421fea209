"""The Dockerfile's own commands, replayed without Docker in a folder that stands for the image."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest

from tests.browser.driving import expect_verdict
from tests.release.checkout import copy_project, run
from tests.serving import ROOT, Server

STEPS = re.findall(r"^([A-Z]+) (.*)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
NOBODY = {"user": 65534, "group": 65534, "extra_groups": []} if getattr(os, "geteuid", int)() == 0 else {}

pytestmark = pytest.mark.skipif(os.name == "nt", reason="The image is a Linux one.")


def step(name):
    return next(text for instruction, text in STEPS if instruction == name)


def python_for_anyone():
    """Root's own Python may lie in a folder that others cannot enter."""
    for python in (Path(sys.executable).resolve(), "/usr/bin/python3"):
        try:
            subprocess.run(
                [python, "-c", "import sys; assert sys.version_info >= (3, 11)"], check=True, **NOBODY
            )
        except (OSError, subprocess.CalledProcessError):
            continue
        return python
    message = "The replay needs a Python that an ordinary user may run."
    return pytest.fail(message) if os.environ.get("CI") else pytest.skip(message)


@pytest.fixture
def image():
    root = Path(tempfile.mkdtemp())
    run(python_for_anyone(), "-m", "venv", "--without-pip", root / "env")
    (root / "opt/profmon").mkdir(parents=True)
    for instruction, text in STEPS:
        words = shlex.split(text.replace(" /opt", f" {root}/opt"))
        if instruction == "COPY":
            copy_project(words[1]) if words[0] == "." else shutil.copy(ROOT / words[0], words[1])
        elif instruction == "RUN" and words[0] == "pip":
            run(sys.executable, "-m", "pip", "--python", root / "env/bin/python", *words[1:], "--no-compile")
    run("chmod", "-R", "a+rX,a-w", root / "env", root / "opt")
    root.chmod(0o755)
    (root / "data").mkdir()
    (root / "data").chmod(0o777)
    yield root
    run("chmod", "-R", "u+w", root)
    shutil.rmtree(root)


def test_the_image_serves_a_chart_to_the_holder_of_its_token(image, visitor):
    assert step("USER") not in ("root", "0")
    settings = dict(pair.replace("=/", f"={image}/").split("=") for pair in step("ENV").split())
    options = {
        "env": settings | {"PATH": str(image / "env/bin"), "HOME": "/nonexistent"},
        "cwd": "/",
        **NOBODY,
    }
    with Server(image / "data", command=json.loads(step("CMD")), **options) as server:
        health = json.loads(step("HEALTHCHECK").partition("CMD")[2].replace("8050", str(server.port)))
        run(*health, **options)
        with pytest.raises(HTTPError, match="401"):
            urlopen(server.url)
        page = visitor(re.search(r"http://\S+", server.log())[0])
        expect_verdict(page, "Out of control at day 4")
        page.close()
        assert "Traceback" not in server.log()
    assert list((image / "data/kernels").rglob("*.nbi"))
