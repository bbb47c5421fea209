"""profmon installed outside the checkout. Its dependencies are borrowed from the tests' environment."""

import json
import os
import site
import sys
import zipfile
from urllib.request import Request, urlopen

import pytest

from tests.release.checkout import copy_project, run
from tests.serving import Server

pytestmark = pytest.mark.skipif(os.name == "nt", reason="These use a POSIX environment's layout.")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = copy_project(tmp_path_factory.mktemp("project"))
    (folder / "server" / "__pycache__").mkdir()
    (folder / "server" / "__pycache__" / "stale.pyc").touch()
    return folder


@pytest.fixture(scope="module")
def wheel(project):
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", cwd=project)
    return next(project.glob("dist/*.whl"))


@pytest.fixture
def git_url(project):
    run("git", "init", "--quiet", cwd=project)
    run("git", "add", ".", cwd=project)
    run(
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.invalid",
        "commit",
        "-qm",
        "All",
        cwd=project,
    )
    return f"git+{project.as_uri()}"


def test_the_wheel_installs_one_package_and_no_litter(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    assert {name.split("/")[0] for name in names if ".dist-info/" not in name} == {"profmon_core"}
    assert not [name for name in names if "__pycache__" in name]


@pytest.mark.parametrize("source", ["wheel", "git_url"])
def test_the_installed_command_serves_the_dashboard_with_its_examples(request, tmp_path, source, limits):
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "env")
    packages = next(tmp_path.glob("env/lib/*/site-packages"))
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    options = {
        "cwd": tmp_path,
        "env": {key: value for key, value in os.environ.items() if key != "PYTHONPATH"},
    }
    install = (
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--ignore-installed",
        "--no-compile",
    )
    run(tmp_path / "env/bin/python", *install, request.getfixturevalue(source), **options)
    assert (packages / "profmon_core" / "_dashboard" / "app.py").exists()

    with Server(
        tmp_path / "data", limits=limits, command=[tmp_path / "env/bin/profmon"], **options
    ) as server:
        assert b"/assets/base.css" in urlopen(server.url).read()
        assert urlopen(f"{server.url}/assets/icons/logo.svg").status == 200
        assert b"No monitor is saved yet" in urlopen(f"{server.url}/wall").read()
        places = [("address", "pathname", "/"), ("address", "search", ""), ("tab", "data", "0" * 32)]
        call = {
            "output": "..page.children...navigation.children..",
            "outputs": [{"id": place, "property": "children"} for place in ("page", "navigation")],
            "inputs": [dict(zip(("id", "property", "value"), place, strict=True)) for place in places],
            "changedPropIds": [],
        }
        headers = {"Content-Type": "application/json"}
        page = urlopen(
            Request(f"{server.url}/_dash-update-component", json.dumps(call).encode(), headers)
        ).read()
    assert b"The published model" in page
    assert b"AEC capacitors" in page
