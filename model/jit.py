"""The one decorator that compiles kernels, with a disk cache that cannot go stale.

Numba stamps a cached function with its own source file, so it misses a change to a callee or a
constant in another file, and recompiles after edits that do not matter. Here the stamp is a hash
of exactly what the kernel reaches: its bytecode, and every function and constant that it names.
"""

import hashlib
import inspect
import pickle
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from enum import EnumMeta
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast, overload

import numba
import numpy as np
from filelock import FileLock
from numba.core import serialize
from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.compiler_lock import global_compiler_lock

from ..store.files import WriteError, replacing

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

# Division by zero gives inf or NaN, which an optimiser or sampler treats as a rejected step.
DEFAULT_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
LIBRARIES = frozenset({"numba", "numpy", "scipy", "llvmlite", "math"})
_LONGEST_WAIT_SECONDS = 30
_SEAL_BYTES = hashlib.sha256().digest_size


@overload
def jit(function: Kernel, /) -> Kernel: ...
@overload
def jit(**options: Any) -> Callable[[Kernel], Kernel]: ...
def jit(function: Any = None, /, **options: Any) -> Any:
    """Compile a function with Numba, as `@jit` or with its options: `@jit(inline="always")`."""
    if function is None:
        return lambda function: jit(function, **options)
    kernel = numba.njit(**(DEFAULT_OPTIONS | options))(function)
    if kernel is not function:  # NUMBA_DISABLE_JIT returns the function itself.
        # Numba falls back from the install folder to the user's cache folder. If neither can be
        # written it raises, and the kernel is then compiled afresh in each process.
        with suppress(RuntimeError):
            kernel._cache = _KernelCache(kernel)
            kernel.compile = partial(_compile_in_turn, kernel.compile, kernel._cache)
    return kernel


def _compile_in_turn(compile_or_load: Callable[[Any], Any], cache: "_KernelCache", sig: Any) -> Any:
    """If another process is compiling the same kernel, wait and load what it saves."""
    # Numba's own lock comes first, or two threads could each hold what the other waits for.
    with global_compiler_lock, ExitStack() as held:
        with suppress(OSError, NotImplementedError):  # Which includes the wait running out.
            held.enter_context(FileLock(cache.lock_file, timeout=_LONGEST_WAIT_SECONDS))
        return compile_or_load(sig)


class _KernelCache(NullCache):
    """One file for each signature, which holds the stamp with the code and is written whole.

    Numba's own cache keeps them in two files, which a full disk or a kill can leave at odds.
    """

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel
        self._results = CompileResultCacheImpl(kernel.py_func)
        self._stamp = b""
        stem = Path(inspect.getfile(kernel.py_func)).stem
        self._name = re.sub(r"[<>]", "", f"{stem}.{kernel.py_func.__qualname__}")

    @property
    def cache_path(self) -> str:
        return self._results.locator.get_cache_path()

    @property
    def lock_file(self) -> Path:
        return Path(self.cache_path, f"{self._name}.lock")

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Stamped at the first call, since callees further down the file do not exist at import.
        self._stamp = _digest(_describe(self._kernel, set()))
        target_context.refresh()
        # A file may be absent, or name a class that has since been removed.
        with suppress(OSError, AttributeError, ImportError):
            saved = self._file(sig, target_context.codegen()).read_bytes()
            seal, content = saved[:_SEAL_BYTES], saved[_SEAL_BYTES:]
            if seal == self._seal(content):
                saved_sig, result = pickle.loads(content)
                if saved_sig == sig:
                    return self._results.rebuild(target_context, result)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        if self._results.check_cachable(data):
            content = serialize.dumps((sig, self._results.reduce(data)))
            # A full disk costs the next run time, not this one its result.
            with suppress(WriteError), replacing(self._file(sig, data.codegen)) as draft:
                draft.write_bytes(self._seal(content) + content)

    def _seal(self, content: bytes) -> bytes:
        """Fails for other code, and for a damaged file."""
        return hashlib.sha256(self._stamp + content).digest()

    def _file(self, sig: Any, codegen: Any) -> Path:
        versions = (sys.implementation.cache_tag, numba.__version__, codegen.magic_tuple())
        key = _digest([versions, str(sig), *_field_names(sig)]).hex()[:16]
        return Path(self.cache_path, f"{self._name}.{key}.nbc")


def _digest(parts: Iterable[Any]) -> bytes:
    return hashlib.sha256("".join(map(repr, parts)).encode()).digest()


def _field_names(argument_types: Any) -> Iterator[str]:
    """Named tuples are compiled by position, so reordering their fields must recompile."""
    for argument_type in getattr(argument_types, "args", argument_types):
        if isinstance(argument_type, numba.types.BaseTuple):
            yield from getattr(argument_type, "fields", ())
            yield from _field_names(tuple(cast(Any, argument_type)))
        elif isinstance(argument_type, numba.types.StructRef):
            yield from _field_names(argument_type.field_dict.values())


def _describe(value: Any, seen: set[int]) -> Iterator[Any]:
    """Yield, in a form that repeats between processes, all that a value puts in compiled code."""
    if hasattr(value, "py_func"):
        yield from _describe(dict(value.targetoptions), seen)
        yield from _describe(value.py_func, seen)
    elif hasattr(value, "_defn"):  # An intrinsic.
        yield from _describe(value._defn, seen)
    elif isinstance(value, FunctionType) and not _is_library(value.__module__):
        yield from _describe_function(value, seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames
        yield from _describe(value.co_consts, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, value.tobytes()
    elif isinstance(value, dict):
        yield from _describe(sorted(value.items(), key=lambda item: str(item[0])), seen)
    elif isinstance(value, set | frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, tuple | list):
        yield len(value), getattr(value, "_fields", None)
        for item in value:
            yield from _describe(item, seen)
    elif isinstance(value, EnumMeta):
        yield repr(list(value))
    elif isinstance(value, bool | int | float | complex | str | bytes | np.generic | None):
        yield value
    else:
        yield getattr(value, "__name__", getattr(value, "name", type(value).__name__))
        yield getattr(value, "_fields", None)


def _describe_function(function: FunctionType, seen: set[int]) -> Iterator[Any]:
    yield function.__qualname__
    if id(function) in seen:
        return
    seen.add(id(function))
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    yield from _describe((function.__code__, function.__defaults__, cells), seen)
    names = sorted(_names(function.__code__))
    for value in (function.__globals__[name] for name in names if name in function.__globals__):
        if isinstance(value, ModuleType) and not _is_library(value.__name__):
            value = [vars(value)[name] for name in names if name in vars(value)]
        yield from _describe(value, seen)


def _names(code: CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _is_library(module_name: str | None) -> bool:
    return (module_name or "").partition(".")[0] in LIBRARIES
