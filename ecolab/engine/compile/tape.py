"""Expressions as a tape: a flat list of operations on numbered registers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecolab.model.graph.calculus import multiply_out_powers
from ecolab.model.graph.expression import Expression, Operation, walk


class Tape(NamedTuple):
    """Rows of (operation, destination, operand, operand, operand). The inputs are the first registers."""

    prelude: np.ndarray  # what depends on the fixed inputs alone, and so runs once
    body: np.ndarray
    initial: np.ndarray  # each register's first value, which is how constants get there
    outputs: np.ndarray


def record(outputs: Sequence[Expression], moving: Sequence[Expression], fixed: Sequence[Expression]) -> Tape:
    """No register is written twice: a destination never overlaps an operand, so the loops vectorise."""
    outputs = multiply_out_powers(outputs)
    registers = {node: index for index, node in enumerate([*moving, *fixed])}
    initial = [0.0] * len(registers)
    moves = set(moving)
    prelude: list[list[int]] = []
    body: list[list[int]] = []
    for node in walk(outputs):
        if node in registers:
            continue
        assert node.operation is not Operation.SYMBOL, node.name
        registers[node] = len(initial)
        initial.append(node.value or 0.0)
        if node.operands:
            operands = [registers[operand] for operand in node.operands]
            if not moves.isdisjoint(node.operands):
                moves.add(node)
            (body if node in moves else prelude).append([node.operation, registers[node], *(operands * 3)[:3]])
    return Tape(
        np.array(prelude, np.uint32).reshape(-1, 5),
        np.array(body, np.uint32).reshape(-1, 5),
        np.array(initial),
        np.array([registers[output] for output in outputs], np.int64),
    )
