"""The Algebra page, worked with the mouse and the keyboard."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication
from pytest import approx

import ecolab
from ecolab.document.document import Document, Scaling
from ecolab.explain.reasoning.algebra.sections import as_passage
from ecolab.explain.reasoning.prose import formulas_in, svg_of
from ecolab.files import opening
from ecolab.files.opening import Opened
from ecolab.labs import judging
from ecolab.pages.registry import pages_of
from ecolab.plot.marks import Curve, Dots
from ecolab.ui.widgets.prose import Prose, breakable


def sheet_of(student):
    for _ in range(2):
        student.qtbot.waitUntil(lambda: student.controller.at_rest and not student.content.studies, timeout=60_000)
        student.qtbot.waitUntil(lambda: student.window.stage.algebra.ready, timeout=60_000)
        student.qtbot.wait(20)
    return student.window.stage.algebra


def turn_to(student, source, topic=None):
    student.open(source) if isinstance(source, str) else student.controller.session.open(Opened(source))
    student.press(f"Ctrl+{list(pages_of(student.document)).index('algebra') + 1}")
    if topic:
        student.click(sheet_of(student).topics[topic])
    return sheet_of(student)


def card(student, title):
    (found,) = (each for each in sheet_of(student).cards if each.accessibleName().startswith(title))
    return found


def marks(student, title):
    return [badge.text() for badge in card(student, title).badges]


def set_value(student, name, value):
    student.type(f"{value}\n", student.window.panel.parameters.rows[name].value)


def test_the_marks_follow_the_sliders_and_nothing_is_derived_again(student):
    turn_to(student, "rosenzweig-macarthur")
    before = card(student, "Both together")
    assert marks(student, "Both together") == ["(1.333, 1.296)", "✓ true now", "✗ not now"]
    set_value(student, "K", 3)
    assert student.content.studies == []
    assert marks(student, "Both together")[1:] == ["✓ true now", "✓ true now"]
    set_value(student, "K", "14/3")
    assert marks(student, "Both together")[2] == "on the edge"
    set_value(student, "K", 1)
    assert marks(student, "Both together") == ["", "✗ not now", ""]
    assert card(student, "Both together") is before


def test_a_click_on_each_of_competitions_cases_sets_the_sliders_to_it(student):
    turn_to(student, "competition-scaled")
    seen = set()
    for place in range(4):
        student.click(card(student, "What is stable").buttons[place])
        assert marks(student, "What is stable") == ["✓ true now" if k == place else "" for k in range(4)]
        values = student.document.model.parameters
        seen.add((values["a12"] < 1, values["a21"] < 1))
        assert values["ρ"] == 1
    assert len(seen) == 4


def test_a_centre_at_a_parameter_of_zero_is_not_marked_stable(student):
    turn_to(student, "crowding-in-both")
    for name in "ef":
        set_value(student, name, 0)
    assert marks(student, "Both together")[2] == "on the edge"
    assert "`e` and `f` are zero now" in student.content.algebra.sections[-1].lines[0].words


def test_the_working_opens_and_all_of_it_is_copied(student):
    turn_to(student, "logistic-prey")
    count = len(card(student, "Both together").findChildren(Prose))
    student.click(card(student, "Both together").toggle)
    student.qtbot.waitUntil(lambda: card(student, "Both together").is_open)
    steps = [each.accessibleName() for each in card(student, "Both together").findChildren(Prose)[count:]]
    assert any("Jacobian" in step for step in steps)
    student.window.stage.copy_algebra.trigger()
    assert r"\mathrm{det}\,J" in QApplication.clipboard().text()


@pytest.mark.parametrize(
    ("typed", "verdict"),
    [
        ("(r - 1)/r", "Equivalent"),
        ("abs(2 - r) < 1", "Equivalent"),
        ("1/r", "Not equivalent"),
        ("1 - 1/q", "That cannot be read 'q' is not one of the letters"),
    ],
)
def test_a_student_checks_a_formula(student, typed, verdict):
    turn_to(student, "logistic-map")
    student.type(typed, student.window.dock.tabs.answer.box)
    assert student.words("Your answer").startswith(verdict)


def test_a_weaker_condition_does_not_pass_for_stable_whenever_it_exists(student):
    turn_to(student, "logistic-prey")
    student.type("2 c K > d", student.window.dock.tabs.answer.box)
    assert student.words("Your answer").startswith("Not equivalent")
    student.type("K > d/c", student.window.dock.tabs.answer.box)
    assert "Both together: when it is stable" in student.words("Your answer")


def test_a_wrong_formula_is_shown_where_it_differs(student):
    turn_to(student, "logistic-prey")
    box = student.window.dock.tabs.answer
    box.menu.activated.emit(box.menu.findText("Both together: N*"))
    student.type("c/d", box.box)
    words = student.words("Your answer").replace(",", "").split()
    c, d = (float(words[words.index(name) + 2]) for name in "cd")
    assert float(words[words.index("give") + 1].rstrip(".")) == approx(d / c, rel=1e-3)


@pytest.mark.parametrize("name", ["lotka-volterra", "logistic-prey", "competition", "seasonal-logistic", "ricker"])
def test_the_scaled_model_opens_with_the_same_orbit(student, name):
    sheet = turn_to(student, name, "scaling")
    original = student.document.model
    student.click(sheet.twin)
    scaled = student.content.model
    assert len(scaled.parameters) < len(original.parameters)
    shares = [ecolab.simulate(m)[0].y[-1] / [m.view[x][1] for x in m.variables] for m in (original, scaled)]
    assert shares[0] == approx(shares[1], abs=1e-5)


def test_scales_are_typed_or_chosen_and_judged(student):
    sheet = turn_to(student, "logistic-prey", "scaling")

    def verdict():
        return card(student, "The scaled model").findChildren(Prose)[-1].accessibleName()

    student.type("x = N/r", sheet.scales)
    assert verdict().startswith("Your scales leave 3 parameters, where the best leave 2")
    student.type("x = N/", sheet.scales)
    assert "Add what should follow" in sheet_of(student).fault.text() and not sheet.twin.isEnabled()
    student.type("x = N/K", sheet.scales)
    student.click(card(student, "Other scales").buttons[0])
    assert verdict().startswith("Your scales work") and sheet.scales.text() == "x = c N/d"


def test_a_documents_own_scaling_is_used(student):
    old = Scaling("logistic-prey-scaled", {"u": "c N/d", "v": "b P/r"}, "d", {})
    sheet = turn_to(student, replace(opening.open_source("logistic-prey").document, scaling=old), "scaling")
    assert sheet.scales.text() == "u = c N/d, v = b P/r, τ = (d) t" and not sheet.fault.text()


@pytest.mark.parametrize("name", ["logistic", "seasonal-capacity", "beverton-holt", "linear"])
def test_the_formula_lies_on_the_computed_orbit(student, name):
    turn_to(student, name, "solution")
    plot = student.content.plot("Orbits against time")
    curves, dots = ([m.points for m in plot.marks if isinstance(m, kind)] for kind in (Curve, Dots))
    assert student.canvas.isVisible() and len(dots[0]) > 10
    own = dots[0][: len(dots[0]) // len(student.document.model.variables)]
    assert own[:, 1] == approx(np.interp(own[:, 0], *curves[0].T), abs=5e-3 * np.abs(own[:, 1]).max())


def test_thresholds_are_drawn_over_the_outcomes(student):
    student.press("Ctrl+3")
    chart = student.window.stage.chart
    student.qtbot.waitUntil(lambda: chart.at_rest, timeout=90_000)
    plot = chart.content.plot("Outcomes")
    assert [key.label for key in plot.keys[-2:]] == ["Transcritical, by formula", "Hopf, by formula"]
    capacity, deaths = [m.points for m in plot.marks if isinstance(m, Curve) and m.colour == "ink"][-1].T
    assert np.isfinite(deaths).sum() > 100
    assert deaths == approx((capacity - 2) / (capacity + 2), abs=1e-3, nan_ok=True)


@pytest.mark.parametrize("name", ["sir-with-births", "birth-death", "egg-larva-adult", "spruce-budworm", "waiting"])
def test_every_formula_can_be_typeset(student, name):
    sheet = turn_to(student, name)
    for button in [each for each in sheet.topics.values() if each.isVisible()]:
        student.click(button)
        assert sheet_of(student).cards
        for item in as_passage(student.content.algebra.sections):
            assert "`" not in item.content
            assert all(svg_of(latex, True) for latex in formulas_in(breakable(item.content))), item


def test_a_users_words_stay_words(student):
    text = "N' = N (a - N - P)  # $x$ *prey*\nP' = P (N - d)\na = 2; d = 1"
    sheet = turn_to(student, Document(text))
    assert "$x$ *prey* alone" in [each.accessibleName() for each in sheet.cards]
    assert r"\$x\$ *prey* alone" in sheet.as_latex()


def test_a_number_may_be_answered_with_a_formula():
    step = opening.open_source("lab-chaos").document.lab.steps[1]
    assert [judging.judge(step, judging.Attempt(text)).right for text in ("1 - 1/r", "1/r")] == [True, False]
