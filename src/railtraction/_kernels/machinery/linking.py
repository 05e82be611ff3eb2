"""Compile a kernel and all that it calls as one program.

Left alone, numba gives each function a Python wrapper, links its callees in, and optimises and emits the lot, so
one that lies ten calls deep is compiled ten times. Here a callee is a *part*, which stops at LLVM's intermediate code.
Only an *entry*, which Python calls, is optimised and turned into machine code.
"""

import contextlib
import functools
import gc
from collections.abc import Iterator
from types import BuiltinFunctionType
from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler, config, registry, types

from railtraction._kernels.machinery.storage import Cache

# These look for closures, `with`, `literally` and expressions of whole arrays, which no kernel has, or inline what
# LLVM inlines sooner.
_IDLE_PASSES = (
    *("InlineClosureLikes", "MakeFunctionToJitFunction", "WithLifting", "NopythonRewrites"),
    *("LiteralUnroll", "FindLiterallyCalls", "LiteralPropagationSubPipelinePass"),
    *("InlineInlinables", "InlineOverloads", "DumpParforDiagnostics"),
)
_SIGNATURES: dict[Any, Any] = {}  # of operators and built-in functions, by the types of their arguments


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        if not hasattr(self._codegen, "_pass_builder"):  # Before numba took up LLVM's new pass manager.
            super()._optimize_functions(_Definitions(module))
            return
        # Only enough to make the code small, since the entry is optimised as a whole.
        module.data_layout, passes = self._codegen._data_layout, llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.add_instruction_combine_pass()
        passes.add_refprune_pass()
        passes.run(module, self._codegen._pass_builder(opt=0))


class _Definitions:
    """A module without its declarations, for each of which numba would build a pipeline of passes."""

    def __init__(self, module: Any) -> None:
        self.__dict__["_module"] = module
        self.__dict__["functions"] = [function for function in module.functions if not function.is_declaration]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._module, name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._module, name, value)


class _PartLibrary(_Library):
    """One function. Its callees are only listed, so that an entry links each of them once."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.callees: list[Any] = []

    def add_linking_library(self, library: Any) -> None:
        library._ensure_finalized()
        self.callees = _extended(self.callees, library)

    @property
    def has_dynamic_globals(self) -> bool:
        self._ensure_finalized()
        return any(each._dynamic_globals for each in _with_callees(self))

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


def _with_callees(library: Any) -> list[Any]:
    return [library, *getattr(library, "callees", ())]


def _extended(callees: list[Any], library: Any) -> list[Any]:
    """Each comes after all its callers, since the linker drops a function that nothing has asked for yet."""
    added = dict.fromkeys(_with_callees(library))
    return [*(each for each in callees if each not in added), *added]


def _bitcode(library: Any) -> bytes:
    if not hasattr(library, "bitcode"):
        library.bitcode = library._get_module_for_linking().as_bitcode()
    return bytes(library.bitcode)


@functools.cache
def _library_from(bitcode: bytes, codegen: Any) -> _PartLibrary:
    library = _PartLibrary(codegen, "callee")
    library._final_module = library._shared_module = llvm.parse_bitcode(bitcode)
    library.bitcode, library._finalized = bitcode, True
    return library


class _EntryLibrary(_Library):
    level = 2  # of optimisation. The next takes longer, and makes no kernel faster.

    def add_linking_library(self, library: Any) -> None:
        library._ensure_finalized()
        self._linking_libraries: list[Any] = _extended(self._linking_libraries, library)

    def _optimize_final_module(self) -> None:
        # Nothing outside calls the parts, so LLVM may drop the arguments and the error codes that they do not use.
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr and function.name.startswith("_ZN"):
                function.linkage = llvm.Linkage.internal
        passes = self._codegen._module_pass_manager(opt=min(int(config.OPT), self.level), loop_vectorize=False)
        if isinstance(passes, tuple):  # Since numba took up LLVM's new pass manager.
            passes[0].run(self._final_module, passes[1])
        else:
            super()._optimize_final_module()


@contextlib.contextmanager
def _remembering(typing: Any) -> Iterator[None]:
    """numba goes through all its templates for each `+` and `[]`, each time that it looks at one."""
    resolve, outermost = typing.resolve_function_type, "resolve_function_type" not in vars(typing)

    def remembered(function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or not isinstance(function, types.Function | BuiltinFunctionType):
            return resolve(function, arguments, keywords)
        key = function, tuple(arguments)
        if key not in _SIGNATURES:
            _SIGNATURES[key] = resolve(function, arguments, keywords)
        return _SIGNATURES[key]

    if outermost:
        typing.resolve_function_type = remembered
    try:
        yield
    finally:
        if outermost:
            del typing.resolve_function_type


class EntryCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _EntryLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        if "traffic" in function.__module__.split("."):  # The largest programs, which gain nothing from the second.
            self.state.library.level = 1
        collecting = gc.isenabled()
        gc.disable()  # numba makes millions of objects and keeps most, so looking for garbage only takes time.
        try:
            with _remembering(self.state.typingctx):
                return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()


class _PartCompiler(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [each for each in pipeline.passes if each[0].__name__ not in _IDLE_PASSES]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        compiled = super().compile_extra(function)._replace(entry_point=object())  # numba needs only a key.
        self.state.targetctx.insert_user_function(compiled.entry_point, compiled.fndesc, [compiled.library])
        return compiled


class _PartCache(Cache):
    suffix = "part"

    def _pack(self, compiled: Any) -> Any:
        compiled.fndesc.typemap = compiled.fndesc.calltypes = None  # Large, and of no more use.
        return [_bitcode(each) for each in _with_callees(compiled.library)], compiled.fndesc, compiled.signature

    def _unpack(self, packed: Any, context: Any) -> Any:
        bitcodes, description, signature = packed
        library, *library.callees = (_library_from(each, context.codegen()) for each in bitcodes)
        return compiler.compile_result(
            typing_context=context.typing_context,
            target_context=context,
            entry_point=object(),
            library=library,
            signature=signature,
            fndesc=description,
            objectmode=False,
            lifted=(),
        )


class Part(registry.CPUDispatcher):  # type: ignore[misc]
    """A kernel as other kernels call it."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        options = options | {"no_cpython_wrapper": True}
        super().__init__(function, targetoptions=options, pipeline_class=_PartCompiler)
        self._cache = _PartCache(function)

    def add_overload(self, compiled: Any) -> None:
        self.overloads[tuple(compiled.signature.args)] = compiled

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        # numba would compile anew for each constant that a caller passes.
        constants = types.IntegerLiteral, types.BooleanLiteral
        plain = [types.unliteral(each) if isinstance(each, constants) else each for each in arguments]
        template, signature, folded, keywords = super().get_call_template(plain, keywords)
        template.cases = [self.overloads[tuple(folded)].signature]  # It would also try those of other callers.
        return template, signature, folded, keywords
