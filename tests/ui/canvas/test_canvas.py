"""The one canvas, on several pages, and the frames of a drag."""

import re

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from ecolab.document import edits


@pytest.mark.parametrize("name", ["rosenzweig-macarthur", "logistic", "logistic-map", "hastings-powell"])
def test_the_wheel_and_the_arrow_keys_move_every_page_alike(student, name):
    student.open(name)
    student.picture()
    layout = next(each for each in student.canvas.layouts if each.plot.x.binds)
    (low, high), place = layout.plot.x[:2], layout.frame.center()
    no_button, plain = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    turn = QWheelEvent(
        place, QPointF(), QPoint(), QPoint(0, 120), no_button, plain, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(student.canvas.viewport(), turn)
    student.picture()
    zoomed = student.content.plot(layout.plot.name).x
    assert (zoomed.high - zoomed.low, zoomed.high + zoomed.low) == pytest.approx(
        ((high - low) / 1.25, high + low), 0.01
    )
    student.canvas.setFocus()
    student.press("Right")
    student.picture()
    panned = student.content.plot(layout.plot.name).x
    assert panned.low == pytest.approx(zoomed.low + 0.1 * (zoomed.high - zoomed.low), abs=0.002 * (high - low))


def test_in_a_drag_the_verdict_is_always_that_of_the_picture_and_at_rest_all_is_exact(student):
    student.controller.edit("fill", lambda document: edits.add_starts(document, student.content.filling()))
    frames, panel = [], student.window.dock.tabs.equilibria
    student.controller.content_changed.connect(
        lambda: frames.append((student.controller.content, panel.verdict.text()))
    )
    track = student.window.panel.parameters.rows["K"].track
    handle = QPoint(round(track.place_of(track.value())), track.height() // 2)

    def wait_while_held():
        student.picture()
        assert not student.scene.is_draft

    student.drag((track, handle), (track, QPoint(track.width() // 5, handle.y())), midway=wait_while_held)
    assert any(content.result.is_draft for content, _ in frames)
    assert len({verdict.split(" at ")[0] for _, verdict in frames}) > 1
    for content, verdict in frames:
        shown = content.result.chosen_equilibrium
        assert verdict.lower().startswith(shown.name)
        assert [float(x) for x in re.findall(r"[\d.]+", verdict)] == pytest.approx(shown.at, rel=1e-3)


def test_the_dock_returns_to_the_tab_that_was_picked(student):
    student.open("nicholson-bailey")
    student.words("Steps")
    bar, titles = student.window.dock.tabs.bar, []
    for page in ("orbit diagram", "portrait"):
        student.window.stage.page_actions[page].trigger()
        student.picture()
        titles.append(bar.tabText(bar.currentIndex()))
    assert titles[-1] == "Steps"


def test_a_matrix_page_gives_the_keys_to_its_table(student):
    student.open("leslie")
    student.window.stage.take_focus()
    assert student.window.stage.matrix.isAncestorOf(QApplication.focusWidget())
