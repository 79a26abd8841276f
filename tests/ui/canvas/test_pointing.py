"""Pointing at a plot, the chips for what is out of view, and axes that stay where they are."""

import time

import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from pytest import approx

from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.files.opening import Opened
from ecolab.pages.builder import PageBuilder
from ecolab.pages.requests import Request
from ecolab.plot.pointing import Finder
from ecolab.ui.canvas import symbols
from ecolab.ui.glossary.callout import callouts

HARES = """H' = r H (1 - H/K) - a H L  # hares
L' = b H L - m L  # lynx
r = 0.8
K = 5000
a = 0.02
b = 0.0005
m = 0.4
H(0) = 900
L(0) = 10
H in [0, 0.4 K]
L in [0, 60]
"""
LOGISTIC = "N' = r N (1 - N/K)\nr = 1 in [0.1, 5]\nK = 10 in [1, 40]\nN(0) = 1\nN in [0, 15]\n"


def load(student, text):
    student.controller.session.open(Opened(Document(text)))
    student.picture()
    student.canvas.setFocus()


def said_at(student, target):
    student.canvas.explainer.dismiss()
    student.hover(target)
    student.qtbot.waitUntil(lambda: bool(callouts()))
    return " ".join(callouts()[0].meaning[:2]).replace("\u00a0", " ")


def every_stop(student):
    stops = []
    while len(stops) < 2 or stops[-1] != stops[0]:
        student.press("N")
        stops.append(student.canvas.explainer.shown)
    return stops[:-1]


def chips_of(text, **changes):
    content = PageBuilder().build_in_full(Request(Document(text, **changes)))
    return {each.name: each.at for each in content.rows[0][0].outliers}


def test_each_thing_on_the_plane_is_told_in_the_species_names_and_a_click_gets_through(student):
    load(student, HARES)
    assert "hares neither increase nor decrease" in said_at(student, (200, 0.8 * (1 - 200 / 5000) / 0.02))
    assert "hares are absent" in said_at(student, (0, 22))
    assert "sideways" in said_at(student, (0.4 / 0.0005, 5))
    assert "Both: stable spiral With hares at 800 and lynx at 33.6" in said_at(student, (800, 33.6))
    assert "H = 900 (hares) and L = 10 (lynx)" in said_at(student, (900, 10))
    layout = student.canvas.layouts[0]
    around = layout.axes_and_legend
    boxes = dict(zip(around.keys, symbols.key_boxes(around.keys, layout.theme, around.legend_area), strict=True))
    saddle = next(box for key, box in boxes.items() if key.shape == "saddle")
    assert said_at(student, (student.canvas, saddle.center().toPoint())).startswith("Saddle")
    beside = QPoint(round(layout.frame.left()) - 30, round(layout.frame.center().y()))
    assert said_at(student, (student.canvas, beside)).startswith("Lynx, L")

    student.hover((1800, 45))  # above the one nullcline, and right of the other
    student.qtbot.waitUntil(lambda: "Hares falling, lynx rising" in student.window.pointer_status.text())
    assert not callouts()
    said_at(student, (200, 38.4))
    student.click((200, 38.4))
    assert student.content.model.starts[-1] == approx((200, 38.4), rel=0.03)
    assert not callouts()

    titles = [meaning.title for meaning in every_stop(student)]
    assert {"Neither: saddle", "Nullcline of hares", "Arrows", "Hares, H", "An equilibrium out of view"} <= set(titles)
    student.press("Shift+N")
    assert callouts()[0].meaning.title == titles[-1]


def test_a_chip_brings_in_an_equilibrium_and_a_moved_view_outlasts_other_edits(student):
    load(student, HARES)
    (chip,) = student.canvas.chips.placed
    assert (chip.outlier.name, chip.way) == ("equilibrium: hares alone", (1, 0))
    assert not PageBuilder().build(Request(student.document, for_export=True)).rows[0][0].outliers
    assert student.content.fitted_view()[0][1] > 5000
    student.click((student.canvas, chip.box.center().toPoint()))
    student.picture()
    assert [5000, 0] in [each.at.round(6).tolist() for each in student.scene.equilibria.isolated]
    assert (student.canvas.chips.placed, len(student.document.model.starts)) == ([], 1)
    student.press("Ctrl+Z")
    assert student.content.view == ((0, 2000), (0, 60))
    student.picture()
    student.press("O")
    assert student.content.view[0][1] > 5000
    student.press("Left")
    view = student.content.view
    assert view[0][0] < 0 < 2000 < view[0][1]
    for text in (HARES.replace("5000", "7000"), HARES + "Z' = -Z\n", HARES.replace("m L", "m L - c L^2") + "c = 0.1"):
        student.controller.edit("typing", lambda document, text=text: edits.set_text(document, text), reframe=True)
        assert student.content.view[:2] == view
    assert edits.set_text(student.document, HARES.replace("0.4 K", "0.6 K")).model.view["H"] == (0, 3000)


def test_under_a_slider_the_axes_hold_still_and_an_equilibrium_is_followed_out(student):
    load(student, LOGISTIC)
    before = student.canvas.layout_of("Growth against size").plot.y
    slider = student.window.panel.parameters.rows["K"].track

    def midway():
        student.picture()
        plot, capacity = student.canvas.layout_of("Growth against size").plot, student.document.model.parameters["K"]
        assert capacity / 4 > before.high and plot.y == before
        assert [each.at for each in plot.outliers] == [approx((capacity, 0))]

    middle = slider.height() // 2
    student.drag(
        (slider, QPoint(slider.width() // 4, middle)), (slider, QPoint(slider.width() - 20, middle)), midway=midway
    )
    student.qtbot.waitUntil(lambda: student.canvas.layout_of("Growth against size").plot.y.high > before.high)

    builder, document = PageBuilder(), Document(LOGISTIC)
    for capacity in (14, 16, 19):  # no study is answered, so it can only have been followed
        content = builder.build(Request(edits.set_parameter(document, "K", capacity), dragging=True))
    assert content.rows[0][0].outliers[0].at == approx((19, 0))


def test_a_drag_that_outruns_its_frames_keeps_the_view_that_the_app_picked(student):
    load(student, "N' = r N (1 - N/K)\nr = 1\nK = 10")
    controller, seen = student.controller, []

    def slide(value):
        controller.edit("slide", lambda document: edits.set_parameter(document, "K", value), "slide", held=True)

    def on_frame():
        seen.append(controller.content.view)
        if len(seen) == 1:
            slide(9000)

    controller.content_changed.connect(on_frame)
    controller.edit("typing", lambda document: edits.set_parameter(document, "K", 100), reframe=True)
    while controller.is_working:  # its frame is then on the way, and will be out of date when it comes
        time.sleep(0.005)
    slide(101)
    assert student.content.view == seen[0]


def test_what_is_pointed_to():
    assert chips_of("N' = -N (N + 3)\nN in [0, 1]") == {}  # no population is negative
    assert set(chips_of("x' = x^2 - 4 - 1/(1 + x^2) + 0.2\nx in [-1, 1]")) == {
        "equilibrium at x = 2",
        "equilibrium at x = −2",
    }
    ricker = chips_of("N(t+1) = N exp(1 - N/5000)\nN in [0, 100]", starts=((10.0,), (300.0,), (400.0,)))
    assert ricker == {"equilibrium at N = 5000": approx((5000, 5000)), "2 starts": (400, 400)}
    growing = chips_of("N' = N\nN(0) = 1\nN in [0, 5]", until=3)
    assert growing == {"end of orbit 1": approx((np.exp(3), 0), rel=1e-4)}
    circle = chips_of("x' = x - y - x (x^2 + y^2)\ny' = x + y - y (x^2 + y^2)\nx in [-0.8, 2]\ny in [-2, 2]")
    assert circle == {"rest of the stable cycle": approx((-1, 0), abs=0.05)}
    three = "A' = A (1 - A/900)\nB' = 1 - B\nC' = 1 - C\nA in [0, 10]\nB in [0, 2]\nC in [0, 2]"
    assert list(chips_of(three).values()) == [approx((900, 1))]


def test_a_basin_is_named_for_where_its_starts_go():
    rivals = Document("A' = A (1 - A - 2 B)  # ants\nB' = B (1 - B - 2 A)  # bees\nA in [0, 1.2]\nB in [0, 1.2]")
    plot = PageBuilder().build_in_full(Request(rivals)).rows[0][0]
    for state, winner in (((0.9, 0.4), "ants alone"), ((0.4, 0.9), "bees alone")):  # by symmetry, the commoner wins
        found = Finder(plot.screen, True).under(list(plot.things(plot)), plot.screen.pixels(np.array(state)))
        assert found.quiet and winner in found.meaning.title


def test_a_lab_gives_nothing_away(student):
    student.open("lab-phase-plane")
    student.press("Ctrl+PgDown", "Ctrl+PgDown")
    student.controller.edit("zoom", lambda document: edits.set_view(document, ((0, 0.3), (0, 0.3))))
    student.picture()
    student.canvas.setFocus()
    assert not student.canvas.chips.placed
    assert not any("nullcline" in meaning.title.lower() or "=" in meaning.words for meaning in every_stop(student))
    student.hover((0, 0.15))
    QTest.qWait(80)
    assert not callouts()
