"""Which pages a model has, and which of them a document shows."""

from ecolab.files.document import Document
from ecolab.model.level import level_of

CHARTS = ("bifurcation", "outcomes")  # pages that are shown with the portrait
MOST_SWEPT = 12  # variables


def pages_of(document: Document) -> dict[str, str]:
    """Each page's title, the usual one first."""
    model = document.model
    system, alone = model.system, len(model.variables) == 1
    if model.kind == "matrix":
        history = {"life history": "Life history"} if model.parameters else {}
        return {"portrait": "Life cycle", "projection": "Projection", "eigenvalues": "Eigenvalues", **history}
    if system.only_waits:
        return {"waiting times": "Waiting times"}
    free = len(model.parameters) - len(system.sizes)
    swept = system.autonomous and len(model.variables) <= MOST_SWEPT
    later = {
        **({"data": "Data"} if document.data else {}),
        **({"space": "3-D"} if len(model.variables) > 2 else {}),
        **({"orbit diagram": "Orbit diagram"} if free and model.kind == "map" else {}),
        **({"bifurcation": "Bifurcation"} if swept and free else {}),
        **({"outcomes": "Outcomes"} if swept and free > 1 else {}),
        **({"community": "Community"} if not alone and system.is_lotka_volterra else {}),
    }
    if not system.events:
        return {"portrait": "Cobweb" if alone and model.kind == "map" else "Portrait", **later}
    exact = {"master equation": "Master equation", "waiting times": "Waiting times"} if alone else {}
    return {"runs": "Random runs", **exact, "portrait": "Mean field", **later}


def page_of(document: Document) -> str:
    pages = pages_of(document)
    return document.display.page if document.display.page in pages else next(iter(pages))


def view_of(document: Document) -> str:
    """The page, or for a portrait its sort: plane, phase line, cobweb, series or life cycle."""
    model, page = document.model, page_of(document)
    if page not in ("portrait", *CHARTS):
        return page
    if model.kind == "matrix":
        return "life cycle"
    if len(model.variables) == 1:
        return "cobweb" if model.kind == "map" else "phase line"
    return "plane" if len(model.variables) == 2 else "series"


def chart_of(document: Document) -> str:
    return page if (page := page_of(document)) in CHARTS else ""


def axes_of(document: Document) -> tuple[int, ...]:
    """The three variables on show, by number. Of a closed model, those that its totals leave come first."""
    names, level = document.model.variables, level_of(document.model)
    wanted = dict.fromkeys([*document.display.axes, *(level.reduced.variables if level else ()), *names])
    return tuple(names.index(name) for name in wanted if name in names)[:3]
