"""The functions behind `import ecolab`. The engine and Qt load only when a call needs them."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from numpy.typing import ArrayLike

from ecolab.document import presets, sliders
from ecolab.document.document import MOST_ORBITS, Document
from ecolab.errors import EcolabError
from ecolab.files import catalogue as built_in
from ecolab.files import opening
from ecolab.formatting import listing
from ecolab.kinds import kind_of
from ecolab.model.model import Model
from ecolab.model.text import notations
from ecolab.pages.registry import titles_of

if TYPE_CHECKING:
    from ecolab.analysis.algebra.derivation import Derivation
    from ecolab.analysis.bifurcations.results import Sweep
    from ecolab.analysis.demography.summary import Demography
    from ecolab.analysis.fitting.comparison import Comparison
    from ecolab.analysis.fitting.fit import Fit
    from ecolab.analysis.summary import Analysis
    from ecolab.engine.solvers.rows import Orbit

__all__ = ["Model", "analyse", "catalogue", "derive", "fit", "load", "parse", "render", "simulate", "sweep"]

DEFAULT_RTOL = 1e-9


def catalogue() -> list[str]:
    """The names of the built-in models, each of which `load` accepts."""
    return list(built_in.entries())


def load(source: str | os.PathLike[str], preset: str | None = None) -> Model:
    """A built-in model by name, or a .ecolab file or model text by path, optionally at one of its presets."""
    document = opening.open_source(source).document
    if preset is not None:
        document = presets.with_preset(document, presets.preset_named(document, preset))
    return document.public_model()


def parse(text: str) -> Model:
    """A model from its text, or from LaTeX, R, Python or MATLAB. A fault raises `ModelError`, which has the `line`."""
    translation = notations.read(text)
    return replace(Model.from_text(translation.text), file_notices=translation.notices)


def simulate(
    model: Model,
    starts: ArrayLike | None = None,
    until: float | None = None,
    *,
    rtol: float = DEFAULT_RTOL,
    every: float | None = None,
    runs: int | None = None,
    seed: int = 0,
    cap: float | None = None,
) -> "list[Orbit]":
    """One orbit for each row of `starts`, from time 0 to `until`. Both default to the model's own.

    An orbit has `t`, `y` and `end`. Its rows are the solver's steps, or the multiples of `every` and the end.
    With `runs`, a model written as events gives that many random runs from each start, whose steps are its events.
    A run stops when a population reaches `cap`: by default a million, or ten times the largest start.
    """
    from ecolab.analysis.orbits import simulation

    until = _checked(model).until if until is None else until
    if until is None:
        raise EcolabError("Say how long to simulate, as in until=100.")
    if runs is not None:
        return list(simulation.random_runs(model, starts, until, every, runs, seed, cap))
    return simulation.simulate(_checked(model), starts, until, rtol, every)


def analyse(model: Model, *, nullclines: bool = False) -> "Analysis | Demography":
    """The equilibria in view with their verdicts, or a matrix's growth. The attributes mirror the JSON keys."""
    if kind_of(_checked(model)).staged:
        from ecolab.analysis.demography.summary import analyse_matrix

        if nullclines:
            raise EcolabError("A matrix model has no nullclines. Leave that out.")
        return analyse_matrix(model)
    from ecolab.analysis import summary

    return summary.analyse(_checked(model), nullclines)


def sweep(model: Model, parameter: str, low: float, high: float) -> "Sweep":
    """The branches and bifurcations in the model's view, over a range of one parameter. It mirrors the JSON keys."""
    from ecolab.analysis.bifurcations import sweep as sweeping

    return sweeping.sweep(_checked(model), parameter, (low, high))


def derive(model: Model, *, scales: str = "") -> "Derivation":
    """Equilibria, their stability, thresholds and more, as formulas in the parameters. It mirrors the JSON keys.

    `scales`, such as "u = N/K, τ = r t", are used for the scaled model in place of the usual ones.
    """
    from ecolab.analysis import symbolic

    ranges = sliders.ranges(Document.of(_checked(model)))
    symbolic.start()
    from ecolab.analysis.algebra import derivation

    return derivation.derive(model, ranges, scales)


@overload
def fit(model: Model, data: str | os.PathLike[str] | None = None, *, each: None = None, **options: Any) -> "Fit": ...


@overload
def fit(model: Model, data: str | os.PathLike[str] | None = None, *, each: str, **options: Any) -> "Comparison": ...


def fit(  # type: ignore[misc]
    model: Model,
    data: str | os.PathLike[str] | None = None,
    *,
    log: bool = False,
    fix: str | Iterable[str] = (),
    sheet: str | None = None,
    time: str | None = None,
    columns: Mapping[str, str] | None = None,
    only: Mapping[str, object] | None = None,
    pool: bool = False,
    each: str | None = None,
) -> "Fit | Comparison":
    """Least squares between the orbit and a table of counts, or their logarithms. It mirrors the JSON keys.

    Every parameter and start is fitted, but for those named in `fix`. `data` defaults to the document's own.
    `sheet`, `time` and `columns`, from a header to a variable, say how to read it where its headers do not.
    A table of several treatments needs a choice: `only={"treatment": "warmed"}` keeps one or a list of them,
    `pool=True` fits them together, and `each="treatment"` gives a comparison of their own fits.
    """
    from ecolab.workspace.table_fits import TableOptions, fit_table

    kept = tuple(
        (str(column), str(label))
        for column, labels in (only or {}).items()
        for label in (labels if isinstance(labels, list | tuple) else [labels])
    )
    given = {str(column): name for column, name in (columns or {}).items()}
    options = TableOptions(sheet=sheet, time=time, columns=given, only=kept, pool=pool, each=each)
    return fit_table(Document.of(_checked(model)), data, log, [fix] if isinstance(fix, str) else list(fix), options)


def render(
    model: Model,
    path: str | os.PathLike[str],
    starts: ArrayLike | None = None,
    *,
    size: tuple[int, int] = (800, 600),
    dark: bool = False,
    page: str | None = None,
    equations: bool = False,
) -> None:
    """Writes the portrait, or another `page` of the window, as PNG, SVG or PDF by the suffix. It needs no display."""
    from ecolab.analysis.orbits.simulation import checked_starts
    from ecolab.system_libraries import require_libraries

    document = Document.of(_checked(model))
    if starts is not None:
        points = checked_starts(model, starts)
        if len(points) > MOST_ORBITS:
            raise EcolabError(f"A portrait holds at most {MOST_ORBITS} orbits. Give fewer starts.")
        document = replace(document, starts=tuple(map(tuple, points.tolist())))
    if page is not None:
        pages, page = titles_of(document), page.lower().replace("-", " ")
        page = next((key for key, title in pages.items() if title.lower().replace("-", " ") == page), page)
        if page not in pages:
            raise EcolabError(
                f"This model has no page '{page[:40]}'. "
                f"Use {listing((repr(title.lower()) for title in pages.values()), 'or')}."
            )
        document = replace(document, display=replace(document.display, page=page))
    require_libraries(window=False)
    from ecolab.ui.canvas.export import Settings, export_figure

    export_figure(document, Path(path), Settings(size, dark, equations))


def _checked(model: object) -> Model:
    if not isinstance(model, Model):
        raise TypeError(f"Expected a model from ecolab.load or ecolab.parse, not {type(model).__name__}.")
    return model
