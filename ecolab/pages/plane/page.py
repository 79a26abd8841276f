"""The phase plane as a page: its plot, and what the mouse does on it."""

from dataclasses import replace
from functools import partial

import numpy as np

from ecolab.analysis.equilibria.finding import FULL_BUDGET, LIVE_BUDGET
from ecolab.document import edits, lab_progress
from ecolab.document.document import Document
from ecolab.formatting import number
from ecolab.model.model import Point
from ecolab.model.text.characters import display_name
from ecolab.pages.context import PageContext
from ecolab.pages.meanings.attaching import things_of
from ecolab.pages.outliers import point_beyond
from ecolab.pages.plane import layers
from ecolab.pages.plane.findings import Findings, findings_of
from ecolab.pages.plane.scene import Scene
from ecolab.pages.plane.scene_builder import SceneBuilder
from ecolab.pages.plane.series import series_plot
from ecolab.pages.plane.tabs import fill_dock
from ecolab.pages.registry import CYCLES, EQUILIBRIA
from ecolab.pages.requests import Same
from ecolab.plot import seeding
from ecolab.plot.plot import REACH, Act, Grip, Plot

NAME = "Phase plane"


def build(context: PageContext) -> None:
    request, content, document = context.request, context.content, context.document
    budget = FULL_BUDGET if request.for_export else LIVE_BUDGET
    builder = context.layers("scene builder", budget, lambda: SceneBuilder(budget, context.layers))
    scene = content.result = builder.build(request, context.checkpoint)
    findings = findings_of(context, scene)
    content.rows, content.until, content.has_ghost = [[_plot(context, scene, findings)]], scene.until, True
    content.provisional = scene.is_draft or not (scene.equilibria.complete or request.at_rest)
    content.endings, content.last_time = scene.orbits.endings, float(scene.orbits.solution.end_times.max(initial=0))
    content.fitted_view, content.filling = scene.fitted_view, partial(seeding.filling, scene.screen)
    cycles = [cycle for cycle, *_ in findings.attractors.curves] if findings.attractors and CYCLES.of(document) else []
    point_beyond(context, (0, 1), scene.equilibria if EQUILIBRIA.of(document) else None, cycles)
    if series := scene.series:
        key = series, context.time, document.interventions, Same(scene.observed)
        content.series = context.layers(
            "plane's series",
            key,
            lambda: replace(series_plot(series, document, context.time), things=things_of("plane.series", context)),
        )
    if scene.preview:
        content.status = f"From here: {scene.preview.endings[0]}"
    elif scene.chosen_orbit is not None:
        content.status = f"Orbit {scene.chosen_orbit + 1} {scene.orbits.endings[scene.chosen_orbit]}"
    fill_dock(context, scene, findings)
    if scene.is_draft:  # their answers are kept, so none may be built on it
        content.studies.clear()


def _plot(context: PageContext, scene: Scene, findings: Findings) -> Plot:
    document, cached = scene.document, context.layers
    drawn_functions = findings.lyapunov if document.display.lyapunov != "none" else None, findings.conserved
    under = scene.screen, scene.ghost, document.display, findings.attractors, drawn_functions
    chosen = scene.chosen_equilibrium, scene.chosen_orbit, lab_progress.withheld_nullcline(document)
    over = under, chosen, scene.key, scene.orbits, Same(scene.equilibria), Same(scene.observed)
    starts, start_grips = cached("plane's starts", scene.model.starts, lambda: _starts(scene.model.starts))
    return Plot(
        NAME,
        context.axis(0),
        context.axis(1),
        marks=cached("plane's marks", over, lambda: list(layers.marks(scene, findings))),
        backdrop=cached("plane's backdrop", under, lambda: list(layers.backdrop(scene, findings))),
        overlay=list(layers.overlay(scene, starts, context.time)),
        keys=list(layers.legend(scene, findings)),
        screen=scene.screen,
        spacious=True,
        grips=[*start_grips, *_equilibrium_grips(scene)],
        click=Act("add orbits", lambda document, x, y: edits.add_starts(document, [(x, y)])),
        pick=Act("select", partial(_choose_orbit, scene)),
        sketch=_sketch if lab_progress.is_drawing(document) else None,
        strokes=True,
        previews=True,
        prompt="" if document.lab else "Click anywhere to start an orbit",
        readout=partial(_readout, scene),
        things=things_of("plane", context, scene, findings),
    )


def _starts(starts: tuple[Point, ...]) -> tuple[np.ndarray, list[Grip]]:
    grips = [
        Grip(x, y, Act("move a start", partial(_move_start, index)), partial(edits.select, orbit=index))
        for index, (x, y) in enumerate(starts)
    ]
    return np.reshape(starts, (-1, 2)), grips


def _move_start(index: int, document: Document, x: float, y: float) -> Document:
    return edits.move_start(document, index, (x, y))


def _equilibrium_grips(scene: Scene) -> list[Grip]:
    places = [each.at.tolist() for each in scene.equilibria.isolated] if EQUILIBRIA.of(scene.document) else []
    return [Grip(x, y, choose=partial(edits.select, equilibrium=(x, y))) for x, y in places]


def _sketch(document: Document, place: Point, joined: bool) -> Document:
    """The step may have closed since the plot was made."""
    return lab_progress.draw(document, place, joined) if lab_progress.is_drawing(document) else document


@np.errstate(all="ignore")
def _choose_orbit(scene: Scene, document: Document, x: float, y: float) -> Document:
    pixel, paths = scene.screen.pixels(np.array([x, y])), scene.orbits.paths
    first, along = paths.points[:-1], np.diff(paths.points, axis=0)
    shares = np.clip(((pixel - first) * along).sum(axis=1) / (along**2).sum(axis=1), 0, 1)
    distances = np.nan_to_num(np.hypot(*(first + shares[:, None] * along - pixel).T), nan=np.inf)
    if distances.min(initial=np.inf) > REACH:
        return document
    path = int(np.searchsorted(paths.starts, distances.argmin(), "right")) - 1
    return edits.select(document, orbit=path % scene.orbits.count)


def _readout(scene: Scene, x: float, y: float) -> str:
    names, rates = [display_name(name) for name in scene.model.variables], scene.rates_at((x, y))
    label, values = ("next {}", rates + np.array([x, y])) if scene.orbits.discrete else ("d{}/dt", rates)
    pairs = zip([*names, *map(label.format, names)], [x, y, *values], strict=True)
    return "    ".join(f"{name} = {number(value)}" for name, value in pairs)
