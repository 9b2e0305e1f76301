"""Jobs are shared with other processes, whatever script started the run and whatever befalls them."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from road_eia_gis.maps.pool import ProcessPool

WORK = """
import os, pathlib, time

def work(folder, caller, dies, job):
    "The caller's job ends only once another process has begun one."
    begun, deadline = pathlib.Path(folder, "begun"), time.time() + 120
    if os.getpid() != caller:
        begun.touch()
        dies and os._exit(1)
    while not begun.exists() and time.time() < deadline:
        time.sleep(0.02)
    return job * job, os.getpid() == caller
"""
SCRIPT = """
import functools, os, sys, jobs
from road_eia_gis.maps.pool import ProcessPool

with open("runs", "a") as runs:
    runs.write("x")
with ProcessPool(functools.partial(jobs.work, ".", os.getpid(), sys.argv[1] == "dies"), range(4), 1) as pool:
    squares, here = zip(*map(pool.result, range(4)))
print(squares, all(here))
"""


@pytest.mark.slow
@pytest.mark.parametrize(("fate", "all_here"), [("lives", False), ("dies", True)])
def test_a_script_without_a_main_guard_runs_once_and_gets_every_result(tmp_path, fate, all_here):
    (tmp_path / "jobs.py").write_text(WORK, encoding="utf-8")
    (tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8")
    env = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    done = subprocess.run(
        [sys.executable, "script.py", fate], cwd=tmp_path, env=env, capture_output=True, text=True, check=True
    )
    assert (done.stdout.strip(), done.stderr) == (f"(0, 1, 4, 9) {all_here}", "")
    assert (tmp_path / "runs").read_text(encoding="utf-8") == "x"


def test_the_error_of_a_job_is_raised_in_the_calling_process():
    with pytest.raises(IndexError), ProcessPool([7].__getitem__, range(2), 1) as pool:
        list(map(pool.result, range(2)))
