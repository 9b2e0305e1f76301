"""On a first run, a second process compiles the kernels that are needed last.

The run itself reads the files and compiles what it needs first. It never waits: it finds each of these
kernels on disk, or else compiles it too.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import numpy as np
from numba import typeof

from road_eia_gis.air.line_source import all_winds_kernel, kernel
from road_eia_gis.grid.compiling import awaits_compiling
from road_eia_gis.noise.propagation import fan, reflection
from road_eia_gis.noise.propagation.cells import Cells
from road_eia_gis.noise.propagation.kernel import F
from road_eia_gis.noise.propagation.screening import Physics, Roads, Traced
from road_eia_gis.noise.propagation.strings import Receiver, Terrain
from road_eia_gis.processes import start


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """Compile the kernels that are not yet cached in a second process, while the block runs.

    The second process ends with the block. What it has finished by then is kept.
    """
    with ExitStack() as stack:
        if any(map(awaits_compiling, examples())):
            with suppress(OSError):  # then the run compiles everything
                process = start(compile_all)
                stack.callback(process.wait)
                stack.callback(process.kill)
        yield


def compile_all() -> None:
    """Compile every kernel for the types of its example arguments."""
    for function, arguments in examples().items():
        function.compile(tuple(map(typeof, arguments)))


def examples() -> dict[Any, tuple]:
    """The kernels in the order that a run needs them, each with arguments of the types that it will get."""

    def empty_arrays(kind: type, *ranks: int) -> list[Any]:
        """Empty arrays of one type, with the given numbers of dimensions."""
        return [np.empty((0,) * rank, kind) for rank in ranks]

    zero = F(0)
    memory = fan.new_fan(2, 1, np.empty(0), 0)
    physics = Physics._make(kind(0) for kind in Physics.__annotations__.values())
    cells = Cells(
        zero,
        zero,
        zero,
        0,
        0,
        *empty_arrays(np.int32, 2, 1),
        *empty_arrays(F, 2),
        *empty_arrays(np.int32, 1),
        *empty_arrays(F, 2),
    )
    reflectors = reflection.new_reflectors(
        cells, np.empty((fan.REFLECTION_COEFF + 1, 0), F), 0, memory, physics
    )
    roads = Roads._make([*empty_arrays(F, 2), *empty_arrays(np.int64, 1), *empty_arrays(F, 2, 2)])
    terrain = Terrain._make([*empty_arrays(F, 2), zero, zero, zero])
    receiver = Receiver._make([zero] * len(Receiver._fields))
    roses = [
        *empty_arrays(F, 3),
        *empty_arrays(float, 2, 2),
        *empty_arrays(np.int64, 1),
        *empty_arrays(F, 2, 4),
        *empty_arrays(np.int64, 1, 2),
    ]
    return {
        reflection.add_reflections: (
            memory,
            reflectors,
            roads,
            terrain,
            receiver,
            physics,
            Traced._make(empty_arrays(F, 3, 1, 2)),
            0,
        ),
        kernel.concentrations: (*empty_arrays(float, 2, 2, 2, 2), 0.0),
        all_winds_kernel.add_roses: (*roses, *empty_arrays(F, 3), (0, 0.0, 0.0)),
        all_winds_kernel.interpolate: (*empty_arrays(F, 3), *empty_arrays(np.uint32, 2), *empty_arrays(F, 2)),
    }
