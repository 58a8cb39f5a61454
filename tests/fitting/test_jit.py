"""The kernel cache follows what a kernel reaches, and nothing else."""

import importlib
import sys

import pytest
from filelock import FileLock
from numba.core.caching import _CacheLocator

from agulhas.model import jit

IMPORT = "from agulhas.model.jit import jit\n"
CALLEE = IMPORT + "RATE = {rate}\n@jit\ndef scale(x):\n    return RATE * x\n"
CALLER = IMPORT + "from callee import scale\n@jit\ndef total(x):\n    return scale(x) + 1\n"
RECORD = (
    IMPORT + "from collections import namedtuple\nPair = namedtuple('Pair', '{fields}')\n"
    "@jit\ndef total(pair):\n    return pair.a - pair.b\n"
)
PARALLEL = (
    IMPORT + "from numba import prange\n@jit(parallel=True)\ndef total(n, step):\n"
    "    out = 0.0\n    for i in prange(n):\n        out += i * step\n    return out\n"
)


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Write modules and import `caller` afresh, as a new process would."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def load(**sources):
        for name, source in sources.items():
            (tmp_path / f"{name}.py").write_text(source)
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        return importlib.import_module("caller")

    return load


def test_a_constant_behind_a_callee_in_another_file_recompiles(load):
    assert load(callee=CALLEE.format(rate=2), caller=CALLER).total(10) == 21
    assert load(callee=CALLEE.format(rate=3), caller=CALLER).total(10) == 31


def test_an_unrelated_edit_keeps_the_cache(load):
    load(callee=CALLEE.format(rate=2), caller=CALLER).total(10)
    total = load(callee=CALLEE.format(rate=2) + "OTHER = 1\n", caller="# Moved.\n" + CALLER).total
    assert total(10) == 21
    assert total.stats.cache_hits and not total.stats.cache_misses


def test_reordered_fields_of_an_argument_recompile(load):
    for fields in ("a b", "b a"):
        module = load(caller=RECORD.format(fields=fields))
        assert module.total(module.Pair(a=5, b=3)) == 2


def test_a_damaged_cache_is_rebuilt(load, tmp_path):
    load(callee=CALLEE.format(rate=2), caller=CALLER).total(10)
    for path in tmp_path.rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:-100] + bytes(100))
    assert load(callee=CALLEE.format(rate=2), caller=CALLER).total(10) == 21


def test_kernels_run_where_no_folder_can_be_written(load, monkeypatch):
    def refuse(self):
        raise PermissionError

    monkeypatch.setattr(_CacheLocator, "ensure_cache_path", refuse)
    assert load(callee=CALLEE.format(rate=2), caller=CALLER).total(10) == 21


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_a_disk_that_fills_while_saving_never_leaves_old_code_under_a_new_stamp(load, tmp_path):
    import resource

    load(callee=CALLEE.format(rate=2), caller=CALLER).total(10)
    edited = load(callee=CALLEE.format(rate=3), caller=CALLER)
    saved = {path: path.read_bytes() for path in tmp_path.rglob("*.nb?")}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    # Room for a stamp, but not for compiled code.
    resource.setrlimit(resource.RLIMIT_FSIZE, (3000, limits[1]))
    try:
        answer = edited.total(10)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert answer == 31
    left = (path for path in tmp_path.glob("__pycache__/*") if path.suffix != ".lock")
    assert saved == {path: path.read_bytes() for path in left}
    assert load(callee=CALLEE.format(rate=3), caller=CALLER).total(10) == 31


def test_each_signature_and_a_parallel_kernel_come_back_from_the_cache(load):
    for _ in range(2):
        total = load(caller=PARALLEL).total
        assert (total(4, 1), total(4, 0.5)) == (6, 3)
    assert len(total.stats.cache_hits) == 2 and not total.stats.cache_misses


def test_what_another_process_compiles_during_the_wait_is_loaded(load, monkeypatch):
    sources = {"caller": RECORD.format(fields="a b")}
    waiting, other = load(**sources), load(**sources)

    def lock_that_was_held(*arguments, **options):
        monkeypatch.setattr(jit, "FileLock", FileLock)
        other.total(other.Pair(5, 3))
        return FileLock(*arguments, **options)

    monkeypatch.setattr(jit, "FileLock", lock_that_was_held)
    assert waiting.total(other.Pair(5, 3)) == 2
    assert waiting.total.stats.cache_hits and not waiting.total.stats.cache_misses


def test_a_process_that_hangs_while_compiling_stops_no_other(load, monkeypatch):
    monkeypatch.setattr(jit, "_LONGEST_WAIT_SECONDS", 0)
    total = load(callee=CALLEE.format(rate=2), caller=CALLER).total
    with FileLock(total._cache.lock_file):
        assert total(10) == 21
