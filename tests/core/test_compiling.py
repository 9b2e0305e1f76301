"""Compiled code is kept, is never stale, and is not needed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from numba import typeof

import road_eia_gis
from road_eia_gis.commands import compiling_ahead
from road_eia_gis.grid import compiling
from road_eia_gis.noise.propagation import reflection

PACKAGE = Path(road_eia_gis.__file__).parent
FILES = {
    "inner": "from toy.compiling import inliner\n@inliner(set())\ndef base():\n    return 1\n",
    "constants": "STEP = 10\n",
    "other": "def helper(): pass\n",
    "outer": """
from toy import constants
from toy.compiling import compiler
from toy.inner import base
from toy.other import helper

def plain():
    return helper()

@compiler(set())
def total():
    return base() + constants.STEP
""",
}


@pytest.fixture
def toy(tmp_path):
    (folder := tmp_path / "first" / "toy").mkdir(parents=True)
    shutil.copy(compiling.__file__, folder)
    for name, text in FILES.items():
        (folder / f"{name}.py").write_text(text, "utf-8")
    return folder


def total(toy, **variables):
    """The kernel's result in a new process, and whether it came from the disk."""
    code = "from toy.outer import total; print(total(), len(total.stats.cache_hits))"
    variables = os.environ | {"NUMBA_DISABLE_JIT": "0"} | {key: str(v) for key, v in variables.items()}
    done = subprocess.run(
        [sys.executable, "-B", "-c", code], cwd=toy.parent, env=variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return tuple(map(int, done.stdout.split()))


def test_code_is_shared_by_installations_until_an_inlined_file_changes(toy, tmp_path):
    kept = tmp_path / "kept"
    assert total(toy, NUMBA_CACHE_DIR=kept) == (11, 0)
    second = shutil.copytree(toy, tmp_path / "second" / "toy")
    (second / "other.py").write_text("def helper(): return 5\n", "utf-8")
    assert total(second, NUMBA_CACHE_DIR=kept) == (11, 1)
    for index in kept.rglob("*.nbi"):
        index.write_bytes(b"damaged")
    assert total(second, NUMBA_CACHE_DIR=kept) == (11, 0)
    (second / "inner.py").write_text(FILES["inner"].replace("1", "2"), "utf-8")
    assert total(second, NUMBA_CACHE_DIR=kept) == (12, 0)


def test_kernels_run_with_nowhere_to_write(toy):
    # A file where a folder should be stops even an administrator.
    (blocked := toy / "__pycache__").touch()
    places = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR", "LOCALAPPDATA"), blocked)
    assert total(toy, **places)[0] == 11


def test_a_kernel_is_keyed_on_what_goes_into_it(toy):
    found = compiling.kernel_source_files(toy / "outer.py", toy.parent)
    assert {path.stem for path in found} == {"outer", "inner", "constants", "compiling"}


def test_no_kernel_goes_round_these_decorators():
    users = [path.name for path in PACKAGE.rglob("*.py") if "njit" in path.read_text("utf-8")]
    assert users == ["compiling.py"]


def test_what_is_compiled_ahead_has_the_types_that_a_run_uses(sample_results):
    examples = {kernel: tuple(map(typeof, given)) for kernel, given in compiling_ahead.examples().items()}
    fan, mirrors, roads, terrain, _, physics, out, _ = examples.pop(reflection.add_reflections)
    callers = [(*types[:3], *types[4:]) for types in reflection.trace_points.signatures]
    assert (fan, mirrors, roads, terrain, physics, out) in callers
    for kernel, types in examples.items():
        assert types in kernel.signatures
        assert not compiling.awaits_compiling(kernel)
