"""The decorators of all kernels, and where their compiled code is kept.

Numba's own cache looks only at the file that a function is in, so it runs old code after a change to what
the function inlines from another. It also fails on import where it can write nowhere. Here compiled code is
keyed on the content of every file that goes into it, and is simply not kept if there is no place for it.
"""

import ast
import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, cast

import numba
import platformdirs
from numba.core import caching, sigutils
from numba.extending import is_jitted

Decorator = Callable[[Any], Any]


def compiler(fastmath: set[str], **options: Any) -> Decorator:
    """Make a Numba decorator for kernels that are compiled once, cached on disk and run without the GIL."""

    def decorate(function: Any) -> Any:
        """Wrap a function as a Numba kernel that uses our disk cache."""
        kernel = numba.njit(nogil=True, fastmath=fastmath, error_model="numpy", **options)(function)
        if is_jitted(kernel) and _kernel_cache_folder() is not None:
            cast(Any, kernel)._cache = _Cache(function)
        return kernel

    return decorate


def inliner(fastmath: set[str]) -> Decorator:
    """Make a Numba decorator for functions that are inlined into their callers."""
    return numba.njit(inline="always", fastmath=fastmath, error_model="numpy")


def awaits_compiling(kernel: Any) -> bool:
    """Whether a kernel can be cached on disk, but has no compiled code there yet."""
    kept = getattr(kernel, "_cache", None)
    name = f"*.{kernel.__name__}-*.nbi"
    return isinstance(kept, _Cache) and not any(Path(kept.cache_path).glob(name))


@cache
def kernel_source_files(path: Path, root: Path) -> frozenset[Path]:
    """Collect a kernel file and all files below `root` whose functions or constants its kernels use."""
    return frozenset({path}).union(
        *(kernel_source_files(other, root) for other in _files_used_by_kernels(path, root))
    )


def _files_used_by_kernels(path: Path, root: Path) -> Iterator[Path]:
    """Yield the files from which one file's kernels and constants directly import what they use."""
    statements = ast.parse(path.read_bytes()).body
    frozen: list[ast.AST] = [each for each in statements if isinstance(each, ast.Assign | ast.AnnAssign)]
    for each in statements:
        if isinstance(each, ast.FunctionDef) and each.decorator_list:
            frozen += [*each.decorator_list, *each.args.defaults, *each.body]
    used = {node.id for part in frozen for node in ast.walk(part) if isinstance(node, ast.Name)}
    for each in statements:
        if isinstance(each, ast.ImportFrom) and each.module:
            module = root.joinpath(*each.module.split("."))
            for name in (alias.name for alias in each.names if (alias.asname or alias.name) in used):
                yield from filter(Path.is_file, (module / f"{name}.py", module.with_suffix(".py")))


@cache
def _kernel_source_hash(path: Path, module: str) -> str:
    """Hash the source of a kernel file and of all it uses, with the versions of Numba and Python.

    The hash is the same for equal kernels, wherever they are installed.
    """
    digest = hashlib.sha256(f"{numba.__version__} {sys.version}".encode())
    for source in sorted(kernel_source_files(path, path.parents[module.count(".")])):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


@cache
def _kernel_cache_folder() -> Path | None:
    """Find the first writable folder for compiled kernels, or None.

    It is never the shared temporary folder: this is code that we run.
    """
    own = platformdirs.user_cache_dir("road-eia", appauthor=False)
    for place in (os.environ.get("NUMBA_CACHE_DIR"), own, Path(__file__).with_name("__pycache__")):
        if place:
            with suppress(OSError):
                (folder := Path(place, "kernels")).mkdir(parents=True, exist_ok=True)
                # One try. `tempfile` takes a refusal on Windows for a name in use, and tries on and on.
                (probe := folder / f"probe{os.getpid()}").touch()
                probe.unlink()
                return folder
    return None


class _Locator(caching._CacheLocator):
    """Tells Numba where a kernel's compiled code is kept: in a folder named by the hash of its source."""

    def __init__(self, function: Any, file: str) -> None:
        self._py_file = file
        self._line = function.__code__.co_firstlineno
        self._digest = _kernel_source_hash(Path(file), function.__module__)

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> "_Locator":
        """Create the cache locator of a function, as Numba asks for it."""
        return cls(py_func, py_file)

    def get_cache_path(self) -> str:
        """Return the folder that holds this kernel's compiled code."""
        return str(Path(str(_kernel_cache_folder()), self._digest))

    def get_source_stamp(self) -> str:
        """Return the hash of the source, by which Numba tells whether cached code is stale."""
        return self._digest

    def get_disambiguator(self) -> str:
        """Return the function's line number, which tells apart kernels of one name in the cache."""
        return str(self._line)


class _Entries(caching.CompileResultCacheImpl):
    """Numba's storage of compiled code, with our locator."""

    _locator_classes = [_Locator]


class _Cache(caching.FunctionCache):
    """Numba's disk cache of one kernel, in which a damaged entry or a full disk costs only a compilation."""

    _impl_class = _Entries

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Load the compiled code for a signature from disk; None if it is missing, damaged or another's."""
        try:
            found = super().load_overload(sig, target_context)
        except Exception:  # unpickling can raise anything
            with suppress(OSError):
                self.flush()
            return None
        # Two processes that save other signatures at the same moment can give their files the same name.
        return (
            found
            if found and tuple(found.signature.args) == tuple(sigutils.normalize_signature(sig)[0])
            else None
        )

    def save_overload(self, sig: Any, data: Any) -> None:
        """Save the compiled code for a signature to disk, ignoring a disk that is full or read-only."""
        with suppress(OSError):
            super().save_overload(sig, data)
