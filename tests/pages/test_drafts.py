"""While a button is down the phase plane may be rough, but never wrong, and at rest it is as if there was no drag."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ecolab.analysis.equilibria.finding import LIVE_BUDGET, find_equilibria, find_hyperbolic
from ecolab.analysis.region import Region
from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.files import opening
from ecolab.pages.builder import PageBuilder
from ecolab.pages.requests import Request
from ecolab.pages.studies import Answer
from ecolab.plot.marks import Curve

TEXT = "x' = x (1 - x/K) - x y/(1 + x); y' = y (x/(1 + x) - 0.5); K = 2"
STARTS = tuple(map(tuple, np.random.default_rng(0).uniform(0.2, 3, (150, 2)).tolist()))
CROWD = Document(TEXT, view={"x": (0, 7), "y": (0, 4)}, starts=STARTS, until=40)


def described(found):
    return [(e.at.tolist(), e.name, e.reasoning, e.eigenvalues.tolist(), e.invasion) for e in found.isolated]


@pytest.mark.parametrize("name", ["rosenzweig-macarthur", "competition", "lotka-volterra"])
def test_the_quick_search_finds_the_same_or_declines(name):
    model = opening.open_source(name).document.model
    region, quick = Region.linear(*(model.view[each] for each in model.variables)), []
    for parameter, value in model.parameters.items():
        for factor in (0.4, 1.7):
            moved = model.with_parameters(**{parameter: factor * value})
            if found := find_hyperbolic(moved, region, LIVE_BUDGET):
                quick.append(found)
                assert described(found) == described(find_equilibria(moved, region))
    assert bool(quick) == (name != "lotka-volterra")  # whose centre no eigenvalue decides


def test_a_draft_has_the_true_verdicts_and_orbits_within_a_pixel():
    builder = PageBuilder()
    for capacity, verdict in [(2.9, "stable spiral"), (3, "stable spiral"), (3.1, "unstable spiral")]:
        content = builder.build(Request(edits.set_parameter(CROWD, "K", capacity), dragging=True))
        scene = content.result
        assert (scene.is_draft, content.provisional, content.studies) == (True, True, [])
        assert scene.chosen_equilibrium.at == pytest.approx([1, 2 * (1 - 1 / capacity)])
        assert scene.chosen_equilibrium.stability == verdict.split()[0]

    def rates(_, state):
        x, y = state
        return x * (1 - x / 3.1) - x * y / (1 + x), y * (x / (1 + x) - 0.5)

    for orbit in (0, 75, 149):  # from both cores' shares
        true = solve_ivp(rates, (0, 40), STARTS[orbit], rtol=1e-11, atol=1e-13).y[:, -1]
        assert scene.orbits.paths.line(orbit)[-1] == pytest.approx(scene.screen.pixels(true), abs=1)


def test_at_rest_nothing_of_the_draft_is_left():
    builder, request = PageBuilder(), Request(edits.set_parameter(CROWD, "K", 6), dragging=True)
    rough = builder.build(request).result
    rested, fresh = builder.build(replace(request, at_rest=True)), PageBuilder().build(Request(request.document))
    assert not rested.provisional and len(rough.orbits.paths.points) < len(rested.result.orbits.paths.points)
    np.testing.assert_array_equal(rested.result.orbits.paths.points, fresh.result.orbits.paths.points)
    np.testing.assert_array_equal(rested.result.separatrices.paths.points, fresh.result.separatrices.paths.points)
    assert [study.name for study in rested.studies] == [study.name for study in fresh.studies]


def test_only_a_drafts_crowd_of_orbits_is_drawn_roughly():
    def rough_lines(request):
        marks = PageBuilder().build(request).plot("Phase plane").marks
        return sum(isinstance(mark, Curve) and mark.rough for mark in marks)

    assert rough_lines(Request(CROWD, dragging=True)) == 1
    assert not rough_lines(Request(CROWD, dragging=True, at_rest=True))
    assert not rough_lines(Request(replace(CROWD, starts=STARTS[:5]), dragging=True))


def test_the_cycle_stays_while_a_start_is_dragged():
    builder, document = PageBuilder(), edits.set_parameter(CROWD, "K", 6)
    study = next(each for each in builder.build(Request(document)).studies if each.name == "attractors")
    answers = {study.name: Answer(study.key, study.compute(lambda: None))}
    content = builder.build(Request(edits.move_start(document, 0, (2, 2)), dragging=True, answers=answers))
    assert content.result.is_draft and "stable cycle" in [key.label for key in content.plot("Phase plane").keys]


def test_a_saddle_that_leaves_the_view_in_a_drag_keeps_its_separatrix():
    document = Document("x' = x - a; y' = 0.2 - y; a = 0", view={"x": (-1, 1), "y": (-1, 1)}, until=10)
    builder = PageBuilder()
    for place in (0.5, 0.9, 1.3, 1.6):
        scene = builder.build(Request(edits.set_parameter(document, "a", place), dragging=True)).result
        assert np.nanmin(scene.screen.states(scene.separatrices.paths.points)[:, 0]) < -1
