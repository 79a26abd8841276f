"""The list of pages: which of them a model has, and which a document shows."""

from collections.abc import Mapping

from ecolab.analysis.algebra import topics
from ecolab.document.checked_table import Table
from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.formatting import listing
from ecolab.kinds import kind_of
from ecolab.model.helpers import helpers_of
from ecolab.model.system import System, once_per_system
from ecolab.model.text.characters import display_name
from ecolab.pages.page import PORTRAIT, Option, Page, Tool

MOST_SWEPT = 12  # variables
LONGEST_PERIOD = 8
PERIOD = "period of the cycles"  # plotted in place of a variable


def _is_continuous(system: System) -> bool:
    return kind_of(system).differential


def _has_portrait(system: System) -> bool:
    return not kind_of(system).staged and kind_of(system).has_populations


def _is_staged(system: System) -> bool:
    return kind_of(system).staged


def _is_random(system: System) -> bool:
    return kind_of(system).random


def _size(system: System) -> int:
    """The number of variables in the portrait, or 0 if there is none."""
    return len(system.variables) if _has_portrait(system) else 0


def _free_parameters(system: System) -> int:
    return len(system.parameters) - len(system.sizes) if _has_portrait(system) else 0


def _can_sweep(system: System, parameters: int) -> bool:
    return system.autonomous and len(system.variables) <= MOST_SWEPT and _free_parameters(system) >= parameters


def _iterates(_document: Document) -> Mapping[int, str]:
    return {1: "&None"} | {count: f"&{count} generations" for count in range(2, LONGEST_PERIOD + 1)}


def _plottable(document: Document) -> Mapping[str, str]:
    model = document.model
    names = {name: display_name(name) for name in model.variables}
    return names | {PERIOD: PERIOD} if _is_continuous(model.system) and len(names) > 1 else names


def _helpers(document: Document) -> Mapping[str, str]:
    return {"": "&All"} | {name: display_name(name) for name in helpers_of(document.model.system)}


TOPIC_TITLES = {
    topics.CHANCE: "Chance",
    topics.GROWTH: "Growth",
    topics.STABILITY: "Stability",
    topics.THRESHOLDS: "Thresholds",
    topics.SCALING: "Scaling",
    topics.SOLUTION: "Solution",
    topics.GLOBAL: "Lyapunov",
}


def topics_in(document: Document) -> Mapping[str, str]:
    return {topic: TOPIC_TITLES[topic] for topic in topics.topics_of(document.model.system)}


def scales_of(document: Document) -> str:
    """A document of the first release may bring scales of its own."""
    if (typed := SCALES.of(document)) or not (old := document.scaling):
        return typed
    return ", ".join([*(f"{name} = {formula}" for name, formula in old.variables.items()), f"τ = ({old.time}) t"])


def topic_of(document: Document) -> str:
    own = topics_in(document)
    return TOPIC.of(document) if TOPIC.of(document) in own else next(iter(own), "")


NULLCLINES = Option("nullclines", True, "&Nullclines")
CROSSINGS = Option("crossings", True, "Flow a&cross nullclines")
EQUILIBRIA = Option("equilibria", True, "&Equilibria")
EIGENDIRECTIONS = Option("eigendirections", True, "Eigen&vectors of the chosen one")
SEPARATRICES = Option("separatrices", True, "Se&paratrices", enabled=_is_continuous)
CYCLES = Option("cycles", True, "Limit c&ycles")
BASINS = Option("basins", True, "&Basins of attraction", enabled=_is_continuous)
LINEARISED = Option("linearised", False, "The &linearised flow", enabled=_is_continuous)
LEVELS = Option("levels", False, "Levels of the conserved &quantity", enabled=_is_continuous)
PER_HEAD = Option("per_head", False, "Growth per h&ead")
ITERATE = Option("iterate", 1, "Itera&te", choices=_iterates, limits=(1, LONGEST_PERIOD))
NEIGHBOUR = Option("neighbour", False, "Near&by start", "Start a second orbit a millionth of the view away")
ELASTICITY = Option("elasticity", False, "Colour by e&lasticity")
PLOTTED = Option("plotted", "", "Plo&t", choices=_plottable)
HELPER = Option("helper", "", "H&elper", choices=_helpers)
TOPIC = Option("topic", "", "Topi&c", choices=topics_in)
SCALES, ANSWER, ANSWER_TO = Option("scales", ""), Option("answer", ""), Option("answer_to", "")  # as typed or chosen
TURN, TILT = Option("turn", 325, limits=(0, 359)), Option("tilt", 22, limits=(-90, 90))  # degrees

_VIEW = Tool.ZOOM | Tool.RESET_VIEW
_TIMED = Tool.STARTS | Tool.INTERVENE | Tool.PLAY | Tool.TIME_BAR | Tool.ORBIT_LIST
_ORBITS = _TIMED | Tool.DELETE | Tool.AXES | Tool.FIT_VIEW | Tool.RESET_VIEW
_WHOLE_STATE = _ORBITS | Tool.ZOOM | Tool.PIN | Tool.FILL | Tool.TYPE_VIEW  # every variable is on an axis
_PROJECTED = _ORBITS | Tool.CHOOSE_TWO_VARIABLES | Tool.START_BAR
_GIVE_WAY = Tool.PIN | Tool.SLOPES | Tool.PLAY | Tool.STROKE | Tool.BACKWARD | Tool.INTERVENE  # to a chart's tools

PLANE = Page(
    "plane.page",
    "Phase plane",
    applies=lambda system: _size(system) == 2,
    tools=_WHOLE_STATE | Tool.STROKE | Tool.BACKWARD | Tool.LAYERS | Tool.SERIES,
    options=(NULLCLINES, CROSSINGS, EQUILIBRIA, EIGENDIRECTIONS, SEPARATRICES, CYCLES, BASINS, LINEARISED, LEVELS),
    stored_as=PORTRAIT,
)

# In the order of the tabs. A model opens on the first that applies.
PAGES = (
    Page(
        "chance.runs",
        "Random runs",
        applies=_is_random,
        tools=_TIMED | _VIEW | Tool.AXES | Tool.RUNS | Tool.SEED,
        hint="Click to move the start",
        stored_as="runs",
    ),
    Page(
        "chance.master_equation",
        "Master equation",
        lambda s: _is_random(s) and _size(s) == 1,
        _TIMED | Tool.RUNS | Tool.SEED,
    ),
    Page(
        "chance.waiting_times",
        "Waiting times",
        applies=lambda system: not kind_of(system).has_populations or (_is_random(system) and _size(system) == 1),
        tools=_VIEW | Tool.PIN | Tool.SEED | Tool.TIME_BAR,
    ),
    PLANE,
    Page(
        "one_species.growth",
        "Phase line",
        applies=lambda system: _size(system) == 1 and _is_continuous(system),
        tools=_WHOLE_STATE | Tool.SLOPES,
        options=(PER_HEAD,),
        hint="Click either plot to start a solution; drag its square to move it",
        stored_as=PORTRAIT,
    ),
    Page(
        "one_species.cobweb",
        "Cobweb",
        applies=lambda system: _size(system) == 1 and not _is_continuous(system),
        tools=_WHOLE_STATE,
        options=(ITERATE, NEIGHBOUR),
        hint="Click to start an orbit; drag its square to move it",
        stored_as=PORTRAIT,
    ),
    Page(
        "many_species.portrait",
        "Phase plane",
        applies=lambda system: _size(system) > 2,
        tools=_PROJECTED | Tool.ZOOM | Tool.PIN,
        hint="Click to start an orbit; the other variables start as the chosen one does",
        stored_as=PORTRAIT,
    ),
    Page(
        "matrices.life_cycle",
        "Life cycle",
        applies=_is_staged,
        tools=Tool.MATRIX_EDITOR,
        options=(ELASTICITY,),
        hint="Type in a cell, or paste a table from a spreadsheet",
        stored_as=PORTRAIT,
    ),
    Page("matrices.projection", "Projection", _is_staged, _VIEW | Tool.AXES | Tool.STARTS | Tool.PLAY | Tool.TIME_BAR),
    Page("matrices.spectrum", "Eigenvalues", _is_staged),
    Page(
        "matrices.life_history",
        "Life history",
        applies=lambda system: _is_staged(system) and bool(system.parameters),
        tools=Tool.PARAMETER | Tool.SECOND_PARAMETER,
        hint="Click to set the parameter",
    ),
    Page("data", "Data", _has_portrait, _VIEW | Tool.FIT_BAR, hint="Drag a square to move the start", needs_data=True),
    Page(
        "many_species.three_d",
        "3-D",
        applies=lambda system: _size(system) > 2,
        tools=_PROJECTED | Tool.CHOOSE_A_THIRD,
        options=(TURN, TILT),
        hint="Drag to turn the box",
        stored_as="space",
    ),
    Page(
        "one_species.orbit_diagram",
        "Orbit diagram",
        applies=lambda system: _free_parameters(system) > 0 and not _is_continuous(system),
        tools=_VIEW | Tool.STARTS | Tool.PARAMETER,
        hint="Click to set the parameter; scroll to zoom, and drag to pan",
    ),
    Page(
        "charts.bifurcation",
        "Bifurcation",
        applies=lambda system: _can_sweep(system, 1),
        tools=Tool.PARAMETER | Tool.PLAY_THE_SWEEP,
        options=(PLOTTED,),
        is_chart=True,
    ),
    Page(
        "charts.outcomes", "Outcomes", lambda s: _can_sweep(s, 2), Tool.PARAMETER | Tool.SECOND_PARAMETER, is_chart=True
    ),
    Page(
        "many_species.food_web",
        "Community",
        applies=lambda system: _size(system) > 1 and system.is_lotka_volterra,
        tools=Tool.COMMUNITY_EDITOR,
        hint="Type in a cell; a new name makes a slider",
    ),
    Page(
        "helpers",
        "Helpers",
        applies=lambda system: _has_portrait(system) and bool(helpers_of(system)),
        tools=_TIMED | _VIEW,
        options=(HELPER,),
        hint="The helpers along the chosen orbit",
    ),
    Page(
        "algebra.page",
        "Algebra",
        applies=lambda system: bool(topics.topics_of(system)),
        tools=Tool.ALGEBRA_SHEET,
        options=(TOPIC, SCALES, ANSWER, ANSWER_TO),
        hint="The marks on the right follow the sliders",
    ),
)


@once_per_system
def _pages_for(system: System, has_data: bool) -> Mapping[str, Page]:
    return {page.id: page for page in PAGES if page.applies(system) and (has_data or not page.needs_data)}


def pages_of(document: Document) -> Mapping[str, Page]:
    return _pages_for(document.model.system, document.data is not None)


def titles_of(document: Document) -> dict[str, str]:
    titles = {name: page.title for name, page in pages_of(document).items()}
    return titles | {PORTRAIT: "Mean field"} if _is_random(document.model.system) else titles


def page_of(document: Document) -> Page:
    """The one whose tab is chosen."""
    pages = pages_of(document)
    return pages.get(document.display.page) or next(iter(pages.values()))


def chart_of(document: Document) -> Page | None:
    page = page_of(document)
    return page if page.is_chart else None


def main_page_of(document: Document) -> Page:
    """The one that fills the dock: under a chart, the portrait."""
    return pages_of(document)[PORTRAIT] if chart_of(document) else page_of(document)


def tools_of(document: Document) -> Tool:
    tools = main_page_of(document).tools
    if chart := chart_of(document):
        return chart.tools | (tools & ~(_GIVE_WAY | Tool.TIME_BAR | Tool.START_BAR | Tool.SERIES))
    return tools


def check_display(document: Document) -> None:
    """The file's reader keeps the page and its options as they are written, since it knows no page."""
    names = dict.fromkeys([PORTRAIT, *(page.id for page in PAGES)])
    if document.display.page and document.display.page not in names:
        raise EcolabError(f"'display.page' must be {listing(names, 'or')}.")

    def check_options(table: Table) -> None:
        for key in vars(document.display):  # so that a misspelling of one of these is recognised
            if key != "options":
                table.raw(key)
        for option in (option for page in PAGES for option in page.options):
            value = table.get(option.key, type(option.default), option.default)
            if option.limits and not option.limits[0] <= value <= option.limits[1]:
                raise EcolabError(f"'display.{option.key}' must be from {option.limits[0]} to {option.limits[1]}.")

    Table(dict(document.display.options), "display").whole(check_options)
