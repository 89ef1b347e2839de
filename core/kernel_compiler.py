"""A shorter way through numba's compiler for lean kernels and their parts.

Left to itself, numba links each function with all that it calls, optimises that and makes machine code of it,
and does so again for each caller. Python never calls the parts, so here only the whole kernel is optimised.
"""

from types import CodeType, SimpleNamespace
from typing import Any

from llvmlite import binding
from numba import extending, types
from numba.core import compiler_machinery, ir, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, DefaultPassBuilder

# These serve nested functions, and array expressions, which allocate.
_NEEDLESS = (untyped_passes.InlineClosureLikes, typed_passes.NopythonRewrites)


class _Lean(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """Only turn variables into registers, since each caller's copy would have to."""
        module.data_layout = self._codegen._data_layout
        passes = binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())


class _Part(_Lean):
    """The code of one function, and the list of the libraries that it calls."""

    # numba would store the address of the function's Python environment in machine code, and there is none.
    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _Kernel(JITCodeLibrary):  # type: ignore[misc]
    def finalize(self) -> None:
        called = list(dict.fromkeys(self._linking_libraries))
        for library in called:  # The list grows as it is read.
            if isinstance(library, _Part):
                called += [each for each in dict.fromkeys(library._linking_libraries) if each not in called]
        self._linking_libraries = called
        super().finalize()


class _LeanKernel(_Lean, _Kernel):
    def _optimize_final_module(self) -> None:
        # A private part is dropped once it has been merged into its callers.
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr:
                function.linkage = binding.Linkage.internal
        tuning = binding.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_unrolling = False
        builder = binding.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


def _chooser(comparison: str) -> Any:
    @extending.intrinsic  # type: ignore[untyped-decorator]
    def choose(typing: Any, first: Any, second: Any) -> Any:
        kind = typing.unify_types(first, second)
        if not isinstance(kind, types.Integer | types.Float | types.Boolean):
            return None

        def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            whole = builder.icmp_signed if getattr(kind, "signed", False) else builder.icmp_unsigned
            compare = builder.fcmp_ordered if isinstance(kind, types.Float) else whole
            return builder.select(compare(comparison, values[1], values[0]), values[1], values[0])

        return kind(kind, kind), write

    return choose


_CHOOSERS = {min: _chooser("<"), max: _chooser(">")}


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _PlainBuiltins(compiler_machinery.FunctionPass):  # type: ignore[misc]
    """Write `int(x)`, `min(x, y)` and `max(x, y)` in place. numba would compile a function for each type."""

    _name = "clearway_plain_builtins"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for call in block.find_exprs("call"):
                called, *others = state.func_ir._definitions[call.func.name]
                if others or not isinstance(called, ir.Global):
                    continue
                if called.value is int:
                    called.value = types.int64
                elif (called.value is min or called.value is max) and len(call.args) == 2:
                    called.value = _CHOOSERS[called.value]
        return True


class KernelCompiler(Compiler):  # type: ignore[misc]
    library: type = _Kernel

    def define_pipelines(self) -> list[Any]:
        function = self.state.func_id
        self.state.library = self.library(self.state.targetctx.codegen(), function.func_qualname)
        self.state.library.enable_object_caching()
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        if not self.state.flags.nrt and not any(
            isinstance(each, CodeType) for each in function.code.co_consts
        ):
            pipeline.passes = [each for each in pipeline.passes if each[0] not in _NEEDLESS]
        pipeline.add_pass_after(_PlainBuiltins, untyped_passes.IRProcessing)
        pipeline.finalize()
        return [pipeline]


class LeanCompiler(KernelCompiler):
    library = _LeanKernel


class PartCompiler(KernelCompiler):
    library = _Part
