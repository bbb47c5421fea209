"""A copy of the project's files, as a new clone would have them."""

import shutil
import subprocess

from tests.serving import ROOT

_NOT_SOURCE = shutil.ignore_patterns(".*", "__pycache__", "dist")


def copy_project(folder):
    shutil.copytree(ROOT, folder, ignore=_NOT_SOURCE, dirs_exist_ok=True)
    return folder


def run(*command, **options):
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
