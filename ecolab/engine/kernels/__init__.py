"""Everything that numba compiles. A kernel has one signature, so it is compiled once for all models.

numba is slow to import, so it waits until a kernel is first used.
"""

import sys
import threading
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

_one_at_a_time = threading.Lock()


class Deferred:
    """Holds a name in a module of kernels, until numba is there to make what it stands for."""

    def __init__(self, make: Callable[[], Any]) -> None:
        self.make = cache(make)


def _replace_deferred() -> None:
    for module in [module for name, module in sys.modules.copy().items() if name.startswith(f"{__name__}.")]:
        for name, value in vars(module).copy().items():
            if isinstance(value, Deferred):
                setattr(module, name, value.make())


def _callee(**options: bool) -> Callable[[Callable[..., Any]], Any]:
    def make(function: Callable[..., Any]) -> Any:
        from ecolab.engine.compile import machine_code

        return machine_code.callee(function, options)

    return lambda function: Deferred(lambda: make(function))


# Functions that kernels call. The lean ones skip reference counting, so they must not make arrays.
routine = _callee(_nrt=True)
lean_routine = _callee(_nrt=False)
inner_routine = _callee(_nrt=False, forceinline=True)


class Kernel:
    """A compiled function that Python calls. It is loaded, or compiled, on first use."""

    def __init__(self, function: Callable[..., Any], signature: str) -> None:
        self.name = function.__name__
        self._function = function
        self._signature = signature

    def __call__(self, *arguments: Any) -> Any:
        return self.compiled(*arguments)

    @cached_property
    def compiled(self) -> Any:
        from ecolab.engine.compile import machine_code

        with _one_at_a_time:
            _replace_deferred()
            return machine_code.compiled(self._function, self._signature)


KERNELS: list[Kernel] = []


def kernel(*argument_types: str) -> Callable[[Callable[..., Any]], Kernel]:
    def register(function: Callable[..., Any]) -> Kernel:
        KERNELS.append(Kernel(function, f"({', '.join(argument_types)},)"))
        return KERNELS[-1]

    return register


PACK = 8  # doubles in one vector; see packs.py
REAL, WHOLE, FLAG = "float64", "int64", "boolean"
VECTOR, MATRIX, BLOCK = "float64[::1]", "float64[:, ::1]", "float64[:, :, ::1]"
INDICES, CODE = "int64[::1]", "uint32[:, ::1]"
TAPE = (CODE, CODE, VECTOR, INDICES)  # prelude, body, initial registers, outputs
