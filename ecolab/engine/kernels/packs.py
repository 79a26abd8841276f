"""Eight doubles as one value, for kernels: `store(r, (2, lane), load(r, (0, lane)) * 3.0)`.

LLVM's own loop vectoriser falls back to scalar code when two rows of one array lie close together, and for the
last lanes of a row. Explicit vectors have neither fault, and LLVM fits them to whatever the processor has.
"""

from importlib import import_module
from typing import Any

from ecolab.engine.kernels import PACK as PACK  # so that kernels import it with the instructions
from ecolab.engine.kernels import Deferred


def _instruction(name: str) -> Any:
    return Deferred(lambda: getattr(import_module("ecolab.engine.kernels.pack_instructions"), name))


load, store, raise_bytes = map(_instruction, ("load", "store", "raise_bytes"))
root, magnitude, nearest_whole = map(_instruction, ("root", "magnitude", "nearest_whole"))
larger, smaller, shift_into_exponent = map(_instruction, ("larger", "smaller", "shift_into_exponent"))
select, where, any_lane = map(_instruction, ("select", "where", "any_lane"))
