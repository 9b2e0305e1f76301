"""The kernels rest on Numba's private option `_nrt`, which an upgrade could drop without a word.

Without it, tracing in a town takes three to four times as long.
"""

import numpy as np

from road_eia_gis.noise.propagation.kernel import compiled, lean


def test_lean_kernels_count_no_references(monkeypatch):
    # Code that was kept on disk cannot be inspected.
    monkeypatch.setattr("road_eia_gis.grid.compiling._kernel_cache_folder", lambda: None)

    def counts_references(decorator):
        @decorator
        def pick(one, other, out):
            for i in range(len(out)):
                out[i] = (one if out[i] else other)[i]

        pick(np.ones(2), np.ones(2), np.zeros(2))
        return "call void @NRT_" in pick.inspect_llvm(pick.signatures[0])

    assert counts_references(compiled)
    assert not counts_references(lean)
