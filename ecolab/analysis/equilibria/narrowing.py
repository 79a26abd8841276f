"""Shrinks the box in which roots are sought, where a few equations settle a few variables by themselves.

In a chemostat the consumers' rates per head fix the resources, whatever the consumers' numbers. Halving the resources
alone finds them at once, where halving every variable in turn would take for ever.
"""

from collections.abc import Callable

import numpy as np

from ecolab.model.graph.expression import names_in
from ecolab.model.system import System, once_per_system

# From a box and the variables to halve, it gives the boxes that may hold a root.
Search = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
_SETTLED = 1e-4  # of its own size


@once_per_system
def _dependencies(system: System) -> list[frozenset[int]]:
    used = [names_in([rate]) for rate in system.reduced_rates]
    return [frozenset(k for k, x in enumerate(system.state) if x.name in names) for names in used]


def narrowed(system: System, box: np.ndarray, free: list[int], search: Search) -> tuple[np.ndarray, list[int]] | None:
    """A box that holds all the same roots, and the variables that are still wide in it. None if it holds no root."""
    wide, tried = set(free), set[frozenset[int]]()
    while True:
        needs = [need for equation in free if (need := _dependencies(system)[equation] & wide)]
        blocks = [block for block in needs if sum(need <= block for need in needs) >= len(block) < len(wide)]
        if not (blocks := [block for block in blocks if block not in tried]):
            return box, sorted(wide)
        tried.add(block := min(blocks, key=len))
        left = np.concatenate(search(box, np.array(sorted(block))))
        if not len(left):
            return None
        box = np.column_stack([left[..., 0].min(axis=0), left[..., 1].max(axis=0)])
        wide -= {k for k in block if np.ptp(box[k]) < _SETTLED * np.abs(box[k]).max()}
