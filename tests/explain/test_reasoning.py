"""What the portrait and the dock say beyond the numbers."""

import numpy as np
import pytest
from pytest import approx

import ecolab
from ecolab.analysis.equilibria.finding import find_equilibria
from ecolab.analysis.region import Region
from ecolab.document import edits, presets
from ecolab.document.document import Document
from ecolab.explain.reasoning import ecology, passages
from ecolab.explain.reasoning.steps import worked_steps
from ecolab.files import opening
from ecolab.pages.plane.attractors import find_attractors
from ecolab.pages.plane.overlays import lyapunov_overlay
from ecolab.pages.plane.scene_builder import SceneBuilder
from ecolab.pages.requests import Request
from ecolab.ui.widgets.typeset import svg_of
from tests.helpers import final, rates


def built_in(name, preset=None):
    document = opening.open_source(name).document
    return presets.with_preset(document, presets.preset_named(document, preset)) if preset else document


def scene_of(document, **display):
    return SceneBuilder().build(Request(edits.set_display(document, **display), (600, 400)))


def words(scene):
    return " ".join(sentence for sentences in find_attractors(scene).words.values() for sentence in sentences)


def test_the_separatrix_decides_the_winner_and_bounds_the_basins():
    scene = scene_of(built_in("competition", "Founder control"))
    found = scene.separatrices
    assert found.incoming.tolist() == [False, False, True, True]
    x, y = scene.screen.states(found.paths.line(2)[:, :2]).T
    on_it = np.array([x[x < 30][-1], y[x < 30][-1]])
    assert final(scene.model, on_it * (1.002, 1), 5) == approx([28, 0], abs=1e-3)
    assert final(scene.model, on_it * (0.998, 1), 5) == approx([0, 32], abs=1e-3)
    tints = find_attractors(scene).tints
    assert [tint.name for tint in tints] == ["to (28, 0)", "to (0, 32)"]
    assert np.hypot(*(np.concatenate(tints[0].rings) - scene.screen.pixels(on_it)).T).min() < 5


def test_basins_of_a_point_a_cycle_and_escape_have_their_true_areas():
    text = "x' = g x - y; y' = x + g y; s = x^2 + y^2; g = (s - 1)(s - 2)(s - 4)/4; x in [-3, 3]; y in [-3, 3]"
    said = words(scene_of(Document(text)))
    assert "From 65% of this view, the state grows beyond all bounds" in said  # 1 − 4π/36
    assert "From 26% of this view, the state cycles with period 6.283" in said  # 3π/36
    assert "From 9% of this view, the state settles at (0, 0)" in said  # π/36


@pytest.mark.parametrize(
    ("name", "preset", "phrases"),
    [
        ("logistic-prey", None, ["both persist", "they grow at rate 0.75", "return time, 8.", "period 15.16"]),
        ("logistic-prey", "Predators die out", ["predators die out", "they decline at rate 0.3"]),
        ("competition", "Founder control", ["depends on the start", "declines at rate 18", "declines at rate 12"]),
        ("lotka-volterra", None, ["a family, not limit cycles", "period 7.255"]),
        ("mutualism", "Runaway", ["grows beyond all bounds"]),
        ("sir", None, ["the infectious share falls to zero"]),
    ],
)
def test_the_outcome_in_ecological_words(name, preset, phrases):
    said = words(scene_of(built_in(name, preset)))
    assert [phrase for phrase in phrases if phrase not in said] == []


def test_a_closed_orbits_means_are_the_equilibrium_even_after_a_hundred_laps():
    scene = scene_of(edits.set_until(built_in("lotka-volterra", "One lap, timed"), 803))
    assert str(scene.orbits.endings[0]) == "closed, with period 8.027"
    assert scene.series.lap.mean == approx([1, 0.5], rel=1e-3)
    assert scene.screen.pixels(scene.orbits.states_at(802.66369)[0]) == approx(scene.screen.pixels(np.ones(2)), abs=1)


def test_a_spiral_too_weak_for_the_solver_is_not_called_closed():
    document = Document("x' = y - 1e-7 x; y' = -x; x(0) = 1; y(0) = 0", until=50)
    assert str(scene_of(document).orbits.endings[0]).startswith("was followed to")


def test_the_linearised_orbit_of_a_linear_model_is_the_true_one():
    scene = scene_of(built_in("linear"), options={"linearised": True})
    assert scene.screen.states(scene.linearised[1].line(0)[-1]) == approx(final(scene.model, scene.model.starts[0], 20))


def steps_of(document):
    scene = scene_of(document)
    return worked_steps(scene.model, scene.chosen_equilibrium, scene.screen.region, lambda: None)


def test_worked_steps_as_latex():
    page = steps_of(built_in("lotka-volterra"))
    copied = passages.as_latex(page)
    for line in (
        r"N^{*} = \frac{d}{c} = 3",
        r"\mathrm{det}\,J = a\,d = 0.75",
        r"\lambda^2 + 0.75 = 0",
        r"\pm 0.866\,i",
    ):
        assert line in copied
    assert r"\paragraph{Conclusion: centre}" in copied
    assert all(svg_of(item.content) for item in page if item.kind == "formula")
    assert passages.as_latex([passages.text("a_b & 5% −2×10⁻⁷")]) == "a\\_b \\& 5\\% $-$2$\\times$10$^{-7}$\n"


def test_the_polar_form():
    copied = passages.as_latex(steps_of(built_in("false-centre")))
    assert r"R' = R\,\left(\mu - R^{2}\right)" in copied
    assert r"\theta' = 1" in copied


@pytest.mark.parametrize(
    ("name", "preset"), [("crowding-in-both", None), ("competition", None), ("logistic-prey", "Predators die out")]
)
def test_the_logarithmic_function_proves_global_stability(name, preset):
    overlay = lyapunov_overlay(scene_of(built_in(name, preset), lyapunov="logarithmic"))
    assert overlay.passage[0].content.startswith("Proof")
    assert np.diff(overlay.along_orbit[:, 1]).max() < 1e-6


def test_it_proves_nothing_at_a_saddle():
    overlay = lyapunov_overlay(scene_of(built_in("competition", "Founder control"), lyapunov="logarithmic"))
    assert overlay.passage[0].content == "This V fails."


def typed(text, candidate):
    return lyapunov_overlay(scene_of(edits.set_candidate(Document(f"{text}; x in [-2, 2]; y in [-2, 2]"), candidate)))


def test_a_failing_function_gets_a_true_counterexample():
    text = "x' = -x + 5y; y' = -y"
    overlay = typed(text, "x^2 + y^2")
    assert overlay.passage[0].content == "This V fails."
    assert np.dot(overlay.counterexample, rates(text, *overlay.counterexample)) > 0
    assert overlay.rising
    assert typed(text, "x^2 + 9y^2").passage[0].content == "This V works in this view."
    assert typed(text, "y^2").passage[0].content == "This V fails."
    assert "'z' is not defined" in typed(text, "z^2").error
    assert typed(text, "x^2; k = 1").error


def test_the_quadratic_traps_no_more_than_the_true_basin():
    scene = scene_of(Document("x' = x (s - 1) - y; y' = y (s - 1) + x; s = x^2 + y^2"), lyapunov="quadratic")
    overlay = lyapunov_overlay(scene)
    assert overlay.passage[0].content == "This V works only nearby."
    assert np.hypot(*scene.screen.states(overlay.trap.line(0)).T) == approx(1, abs=0.01)


def test_an_infection_invades_above_its_threshold_of_susceptibles():
    model = ecolab.load("sir")
    found = find_equilibria(model, Region.linear((0, 1), (0, 0.5)))
    assert [sentence.split(" is ")[-1] for sentence in ecology.invasion(model, found)] == ["above 0.3333."]  # γ/β
