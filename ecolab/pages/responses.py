"""The small plot beside a menu: the function that the menu picks, against one variable."""

from dataclasses import dataclass

import numpy as np

from ecolab.analysis.region import Region
from ecolab.document import presets
from ecolab.document.document import Choice, Document
from ecolab.engine import evaluate
from ecolab.model.graph.expression import substitute
from ecolab.model.text.lowering import placeholders


@dataclass(frozen=True, eq=False)
class Response:
    name: str
    variable: int
    inputs: np.ndarray
    values: np.ndarray


def responses(document: Document, region: Region) -> dict[str, Response]:
    plotted = {choice.name: _response(document, choice, region) for choice in document.choices if choice.plot}
    return {name: response for name, response in plotted.items() if response}


def _response(document: Document, choice: Choice, region: Region) -> Response | None:
    """Against the variable that its argument is named after, or else the first."""
    definition, model = presets.definition_of(document, choice), document.model
    if not definition or len(definition.statement.arguments) > 1:
        return None
    statement, state = definition.statement, model.system.state
    index = next((i for i, x in enumerate(state) if x.name in statement.arguments), 0)
    arguments = placeholders(statement.name, statement.arguments).values()
    function = substitute([definition.expression], dict.fromkeys(arguments, state[index]))
    points = np.tile(region.at_shares(np.full(len(state), 0.5)), (80, 1))
    points[:, index] = np.linspace(*region.ranges[index], len(points))
    return Response(statement.spelling, index, points[:, index], evaluate.values(model, tuple(function), points)[0])
