"""One sheet drawn again, against its whole run: python -m tests.benchmarks.redrawing PROJECT.toml SHEET

Each is a process of its own. The kernels are compiled first, and the run has nothing cached.
"""

import os
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.jobs import ROOT, command

if __name__ == "__main__":
    project, sheet = Path(sys.argv[1]).resolve(), sys.argv[2]
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out")
        command(["run", ROOT / "sample_data/project.toml", "-o", out, "--only", "noise,air"], out)
        whole = command(["run", project, "-o", out], out, ROAD_EIA_CACHE="off")
        tries = [command(["maps", out, "--sheets", sheet], out) for _ in range(3)]
    alone = min(tries, key=lambda run: run.seconds)
    for name, run in (("the run", whole), (sheet, alone)):
        print(f"{name:<24}{run.seconds:7.1f} s {run.cpu_seconds:7.1f} s of CPU on {os.cpu_count()} cores")
    share = alone.seconds / whole.seconds
    print(f"share {share:.3f} ({alone.cpu_seconds / whole.cpu_seconds:.3f} in CPU time); target 0.1")
