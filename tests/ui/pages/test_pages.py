"""One species, maps and chance in the real window."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication
from pytest import approx

import ecolab
from ecolab.document import presets
from ecolab.document.document import Document
from ecolab.files import opening
from ecolab.files.opening import Opened
from ecolab.pages.registry import NEIGHBOUR, PER_HEAD
from ecolab.plot.marks import Curve, Density


def pick(student, name, preset):
    document = student.open(name).document
    student.controller.session.change(presets.with_preset(document, presets.preset_named(document, preset)), "preset")
    return student.content


def typed(student, text):
    student.controller.session.open(Opened(Document(text)))
    student.picture()
    return student.content


def test_a_click_in_either_plot_seeds_a_solution(student):
    student.open("logistic")
    student.click(student.on("Growth against size", 3, 1))
    assert student.document.starts[-1] == approx((3,), abs=0.05)
    student.click(student.on("Size against time", 2, 4))
    assert student.document.starts[-1] == approx((10 / (1 + 1.5 * np.exp(2)),), rel=0.05)
    student.drag(student.on("Growth against size", 14, 0), student.on("Growth against size", 12, 0))
    assert student.document.starts[2] == approx((12,), abs=0.05)
    student.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert student.document.starts == ((0.2,), (6,), (14,))


def test_the_phase_line_in_words_steps_and_the_workbench(student):
    student.open("logistic")
    assert "At N = 5, where N′ = 2.5" in student.words()
    assert "N^{*} = K = 10 " in student.words("Steps")
    assert "f'(N^{*}) = -r = -1" in student.words("Steps")
    student.words("Lyapunov")
    box = student.window.dock.tabs.candidate.box
    student.type("N - K - K ln(N/K)", box)
    assert "This V works in this view" in student.words("Lyapunov")
    assert r"V' = - \frac{\left(N - 10\right)^{2}}{10}" in student.words("Lyapunov")
    student.click(student.on("Growth against size", 0, 0))
    student.type("N^2", box)
    assert "This V fails" in student.words("Lyapunov")
    student.open("allee")
    assert "Between 0 and 0.382, the population dies out" in student.words()
    student.words("Lyapunov")
    student.type("(N - N_star)^2", box)
    assert "works only nearby" in student.words("Lyapunov")


def test_growth_per_head_is_a_straight_line_for_the_logistic(student):
    student.open("logistic")
    student.window.stage.views.options.switches[PER_HEAD].trigger()
    curve = max((m.points for m in student.content.plot("Growth against size").marks if isinstance(m, Curve)), key=len)
    assert curve[:, 1] == approx(1 - curve[:, 0] / 10)


def test_dragging_a_famine_longer_makes_it_fatal(student, tmp_path):
    assert pick(student, "allee", "Short famine").endings[0].state == approx((2.618034,))
    student.drag(student.on("Size against time", 5, 2), student.on("Size against time", 8, 2))
    assert student.document.interventions[0].end == approx(8, abs=0.1)
    assert str(student.content.endings[0]) == "settled at 0"
    student.controller.session.save(tmp_path / "famine.ecolab")
    assert opening.open_path(tmp_path / "famine.ecolab").document == student.document
    student.press("Ctrl+Z")
    assert student.document.interventions[0].end == 5


def test_a_removal_on_the_plane_is_added_typed_and_dragged(student):
    stage = student.window.stage
    stage.orbits.removal.trigger()
    (row,) = student.window.panel.interventions.rows
    student.type("90\n", row.boxes["share"])
    student.type("150\n", row.boxes["share"])  # refused
    assert student.content

    def at(time):
        return stage.series, stage.series.layouts[0].position_of((time, 3)).toPoint()

    student.drag(at(60), at(100))
    (removal,) = student.document.interventions
    assert (removal.share, removal.time) == approx((0.9, 100), abs=0.6)
    before, after = student.scene.orbits.solution.states_at(0, removal.time + np.array([-1e-9, 1e-9]))
    assert after == approx(before * (0.1, 1))
    student.click(row.delete)
    assert not student.document.interventions


def test_seasons_are_drawn_with_the_solution(student):
    student.open("seasonal-capacity")
    assert "Stable periodic solution: period 5" in student.words()
    assert "K(t)" in [key.label for key in student.content.plot("Size against time").keys]
    assert [key.label for key in student.open("seasonal-logistic").plot("Rates against time").keys] == ["ρ(t)"]


def test_the_cobweb_steps_and_works_out_a_two_cycle(student):
    student.open("logistic-map")
    student.drag(student.on("Cobweb", 0.1, 0), student.on("Cobweb", 0.25, 0))
    (start,) = student.document.starts[0]
    student.press(".")
    student.picture()
    web = [mark.points for mark in student.content.plot("Cobweb").marks if isinstance(mark, Curve)][-1]
    image = 3.2 * start * (1 - start)
    assert (start, web) == (approx(0.25, abs=0.01), approx(np.array([[start, 0], [start, image], [image, image]])))
    steps = student.words("Steps")
    assert r"{r}^{2}\,{u}^{2} - r\,u\,(1 + r) + 1 + r = 0" in steps
    assert r"\sqrt" in steps
    student.open("juvenile-share")
    assert "A family of neutral 2-cycles" in student.words()


def test_two_nearby_starts_part_in_chaos(student):
    pick(student, "logistic-map", "Chaos")
    student.window.stage.views.options.switches[NEIGHBOUR].trigger()
    gaps = student.content.plot("Gap").marks[0].points[:, 1]
    assert gaps[0] < 2e-6 < 0.3 < gaps.max()
    assert "Lyapunov exponent: 0.693" in student.words()


def test_the_orbit_diagram_is_the_slider_and_is_recomputed_on_zoom(student):
    student.open("logistic-map")
    student.press("Ctrl+2")
    student.click(student.on("Orbit diagram", 3.5, 0.2))
    assert student.document.model.parameters["r"] == approx(3.5, abs=0.005)
    assert "Stable 4-cycle" in student.words()
    before = student.content.plot("Orbit diagram")
    view, point = student.on("Orbit diagram", 3.84, 0.5)
    wheel = QPointF(point), QPointF(), QPoint(), QPoint(0, 1200), Qt.MouseButton.NoButton
    QApplication.sendEvent(
        view.viewport(), QWheelEvent(*wheel, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False)
    )
    student.picture()
    after = student.content.plot("Orbit diagram")
    assert after.x.low < 3.84 < after.x.high < after.x.low + 0.2
    assert isinstance(after.marks[0], Density)
    assert after.marks[0].counts.shape == before.marks[0].counts.shape
    assert after.marks[0].counts is not before.marks[0].counts


def test_a_planar_map_uses_the_plane_and_the_unit_circle(student):
    scene = pick(student, "nicholson-bailey", "Crowded hosts")
    student.click((20, 8))
    assert len(student.scene.orbits.series(1)[0]) == scene.until + 1
    assert [plot.isVisible() for plot in student.window.dock.tabs.equilibria.linearised.plots] == [False, False, True]


def test_runs_repeat_with_their_seed_and_the_distribution_plays(student):
    student.open("birth-death")
    first = student.words()
    student.click(student.on("Runs of N", 4, 10))
    assert student.document.starts == ((10,),)
    student.press("Ctrl+Z", "R")
    assert student.words() != first
    student.press("Ctrl+Z")
    assert student.words() == first
    student.press("Ctrl+2")
    student.click(student.on("Distribution through time", 2, 5))
    growth = np.exp(0.3 * 2)
    assert f"N = 0 is {(0.7 * (growth - 1) / (growth - 0.7)) ** 3:.4g}" in student.words()
    assert "probability lost" in student.words()


def test_a_negative_rate_is_said_in_place_of_the_plots(student):
    content = typed(student, "N -> N + 1 at N (1 - N/5)\nN(0) = 9")
    assert (content.rows, "N -> N + 1 at N (1 - N/5)" in content.error) == ([], True)


def test_long_runs_show_progress_and_can_be_cancelled(student):
    student.controller.session.open(Opened(Document("N -> N + 1 at 1e9\nN -> N - 1 at 1e7 N\nN(0) = 9", until=100)))
    banner = student.window.banner
    student.qtbot.waitUntil(banner.cancel.isVisible, timeout=20_000)
    QApplication.processEvents()
    student.click(banner.cancel)
    assert "cancelled" in student.content.error
    assert banner.isHidden()


def test_typing_moves_between_kinds_of_model(student):
    student.press("Ctrl+N")
    box = student.window.panel.editor.box
    for text, plot in [
        ("N' = N (1 - N)", "Growth against size"),
        ("N(t+1) = 2N/(1 + N)", "Cobweb"),
        ("N -> N - 1 at N", "Runs of N"),
        ("p(t) = t", "Survival"),
        ("x' = -x; y' = x - y; z' = y; x(0) = 1; y(0) = 0; z(0) = 0", "Sizes against time"),
    ]:
        student.type(text, box)
        student.picture()
        assert student.content.plot(plot), text


@pytest.mark.parametrize(
    "text",
    [
        "x' = 1/x; x(0) = 1",
        "x' = sqrt(x) - 2; x(0) = 1",
        "x' = x^2; x(0) = 1",
        "x' = 0; x(0) = 0",
        "x' = tan(x) + t; x(0) = 0",
        "x' = ln(-1 - x^2); x(0) = 1",
        "x' = 1e200 x; x(0) = 1e-100",
        "x(t+1) = x; x(0) = 1",
        "x(t+1) = a/x; a = 1; x(0) = 0",
        "x(t+1) = exp(a x); a = 1; x(0) = 1",
        "x(t+1) = mod(a x, 1); a = 7; x(0) = 0.1",
        "x(t+1) = a sin(t) x; a = 1; x(0) = 1",
        "x(t+1) = y; y(t+1) = (a + y)/x; a = 1; x(0) = 1; y(0) = 2",
        "x(t+1) = y; y(t+1) = z; z(t+1) = a x; a = 0.5; x(0) = 1; y(0) = 2; z(0) = 3",
        "N -> N + 1 at N^2; N(0) = 3",
        "N -> 0 at 1\nN -> N + 2 at 5",
        "N -> N - 1 at N; N(0) = 0",
        "N -> N - 1 at N; N(0) = 5000",
        "p(t) = 0 t",
        "p(t) = 1/t",
    ],
)
def test_awkward_models_paint_on_every_page(student, text):
    typed(student, text)
    for action in student.window.stage.page_actions.values():
        if action.isVisible():
            action.trigger()
            assert not student.picture().isNull()
    assert student.content.rows or student.content.error or student.content.algebra.sections


def test_a_litter_counts_towards_growth(student):
    typed(student, "N -> N + 3 at N/2\nN -> N - 1 at N\nN(0) = 2")
    student.press("Ctrl+3")
    assert "it grows on average, at rate 0.5" in student.words()


def test_a_click_passes_through_its_point_after_a_removal(student):
    pick(student, "logistic", "A cull")
    student.click(student.on("Size against time", 11, 2.5))
    assert ecolab.simulate(student.document.model, until=11)[-1].y[-1, 0] == approx(2.5, abs=0.15)
