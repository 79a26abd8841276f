"""From a model to its dimensionless form, at matching values."""

from dataclasses import replace

from ecolab.analysis.algebra import scales
from ecolab.analysis.algebra.results import Scaled
from ecolab.document.document import Document
from ecolab.files.opening import Opened


def scaled_model(document: Document, scaled: Scaled) -> Opened:
    """Its view, starts and time are the original's, scaled. Interventions are left behind."""
    model = document.model
    scales.require_defined(model, scaled)
    title = f"{document.title}, scaled" if document.title else "Scaled model"
    twin = Document(scales.with_model_text(model, scaled).model, title=title)
    if len(model.view) == len(model.variables):
        corners = zip(*(model.view[name] for name in model.variables), strict=True)
        ends = zip(*(scales.scaled_state(model, scaled, corner) for corner in corners), strict=True)
        twin = replace(
            twin, view=twin.model.with_view(**dict(zip(scaled.variables, map(sorted, ends), strict=True))).set_view
        )
    starts = tuple(scales.scaled_state(model, scaled, start) for start in model.starts)
    return Opened(
        replace(twin, starts=starts or None, until=model.until and model.until * scales.speed_of(model, scaled))
    )
