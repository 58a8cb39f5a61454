"""Compiles a kernel and all the kernels that it calls as one program, and only once.

Numba optimises each function, makes machine code and a Python wrapper for it, and then does the
same again inside every caller. For a model of fifty small steps that is most of the wait. A `fused`
kernel that is called from another is only translated; the one that Python calls does the rest.
"""

import gc
from collections.abc import Callable
from typing import Any

from llvmlite import binding as llvm
from numba.core import compiler, types, typing
from numba.core.codegen import JITCodeLibrary

from .jit import Kernel, jit


class _Step(JITCodeLibrary):
    """Code that is only ever linked into a caller."""

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Program(JITCodeLibrary):
    """Code that Python calls, with a private copy of every step."""

    _optimize_functions = _Step._optimize_functions

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = llvm.Linkage.internal
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        # Most loops are over a few ages, and both of these only slow them down.
        options.loop_vectorization = options.loop_unrolling = False
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class _Compiler(compiler.Compiler):
    def compile_extra(self, func: Any) -> Any:
        kind = _Step if self.state.flags.no_compile else _Program
        self.state.library = kind(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        # Searching the compiler's many objects for garbage would take a tenth of the time.
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(func)
        finally:
            if collecting:
                gc.enable()


def fused(**options: Any) -> Callable[[Kernel], Kernel]:
    """Like `jit`, for kernels that never allocate. Plain loops are left unvectorised."""

    def decorate(function: Any) -> Any:
        fixed = {"_nrt": False, "no_cfunc_wrapper": True, "pipeline_class": _Compiler}
        kernel = jit(**fixed, **options)(function)
        if kernel is not function:  # NUMBA_DISABLE_JIT returns the function itself.
            _link_into_callers(kernel)
        return kernel

    return decorate


def _link_into_callers(kernel: Any) -> None:
    """Replace the two methods through which Numba compiles a call from one kernel to another."""
    signatures: dict[tuple[Any, ...], Any] = {}

    def get_call_template(args: Any, kws: Any) -> Any:
        python_signature, args = kernel._compiler.fold_argument_types(args, kws)
        args = tuple(map(types.unliteral, args))
        if args not in signatures:
            flags: Any = compiler.Flags()
            step = kernel.targetoptions | {"no_cpython_wrapper": True}
            kernel.targetdescr.options.parse_as_flags(flags, step)
            flags.no_compile = True
            contexts = kernel.typingctx, kernel.targetctx
            result = _Compiler(*contexts, None, args, None, flags, {}).compile_extra(kernel.py_func)
            kernel.targetctx.insert_user_function((kernel, args), result.fndesc, [result.library])
            signatures[args] = result.signature
        name = kernel.py_func.__name__
        template = typing.make_concrete_template(name, name, [signatures[args]])
        return template, python_signature, args, {}

    kernel.get_call_template = get_call_template
    kernel.get_overload = lambda args: (kernel, tuple(args))
