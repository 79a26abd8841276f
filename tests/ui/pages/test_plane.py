import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QAbstractButton, QAbstractSlider, QApplication, QComboBox, QLineEdit, QScrollBar
from pytest import approx

import ecolab
from ecolab.document import presets
from ecolab.ui.editors.number_dialog import NumberDialog


def test_it_opens_on_a_finished_portrait(student):
    window, scene = student.window, student.scene
    assert "EcoLab" in window.windowTitle()
    assert (scene.orbits.count, len(scene.equilibria.isolated)) == (2, 3)
    assert window.dock.tabs.equilibria.verdict.text().startswith("Unstable spiral at (1.333, ")
    on_the_nullcline = student.canvas.layouts[0].position_of((5, (1 - 5 / 6) * 7 / 2)).toPoint()
    assert student.picture().pixelColor(on_the_nullcline).red() < 150
    assert window.minimumSizeHint().width() <= 1024
    assert window.minimumSizeHint().height() <= 600


def test_every_control_has_a_name(student):
    for kind in (QAbstractButton, QAbstractSlider, QComboBox, QLineEdit):
        for control in student.window.findChildren(kind):
            if control.isVisible() and not isinstance(control, QScrollBar):
                assert control.accessibleName() or control.text(), control


def test_a_click_draws_an_orbit_and_undo_takes_it_back(student):
    before = student.picture()
    student.click((5, 2))
    assert student.content.model.starts[-1] == approx((5, 2), abs=0.02)
    assert student.picture() != before
    assert "Orbit 3 reached a cycle" in student.window.orbit_status.text()
    student.press("Ctrl+Z")
    assert student.scene.orbits.count == 2
    student.press("Ctrl+Shift+Z")
    assert student.scene.orbits.count == 3


def test_hovering_previews_and_changes_nothing(student):
    student.hover((5, 2))
    assert student.scene.preview.count == 1
    assert "dN/dt = −" in student.window.pointer_status.text()
    assert not student.controller.session.modified


def test_a_click_by_an_axis_starts_exactly_on_it(student):
    student.click((3, 0.01))
    assert student.content.model.starts[-1][1] == 0
    assert str(student.scene.orbits.endings[-1]) == "settled at (6, 0)"


def test_a_start_follows_a_drag_as_one_edit(student):
    first, seen = student.document.starts, []
    student.drag(first[0], (5, 2), midway=lambda: seen.append(student.content.model.starts[0]))
    assert seen[0] == approx((5, 2), abs=0.02)
    student.press("Ctrl+Z")
    assert student.document.starts == first


def test_stroke_fill_select_delete_and_clear(student):
    student.drag((4.5, 2.8), (6.5, 2.8), Qt.KeyboardModifier.ShiftModifier)
    stroke = np.array(student.document.starts[2:])
    assert len(stroke) > 4
    assert stroke[:, 1] == approx(2.8, abs=0.02)
    student.click(
        tuple(student.scene.orbits.solution.states_at(0, np.array([1.0]))[0]), Qt.KeyboardModifier.ControlModifier
    )
    assert student.scene.chosen_orbit == 0
    student.press("Del")
    assert (6.6, 0.35) not in student.document.starts
    student.press("Shift+Del")
    assert student.scene.orbits.count == 0
    student.press("F", "B")
    assert (student.scene.orbits.count, student.scene.orbits.solution.end_times.min()) == (35, -200)


def test_typing_an_exact_start(student):
    student.press("Ctrl+T")
    dialog = student.window.findChild(NumberDialog)
    student.type("many\n", dialog.boxes[0])
    assert "not a finite number" in dialog.message.text()
    student.type("1/3\n", dialog.boxes[0])
    assert student.document.starts[-1] == (1 / 3, 0.35)


def test_everything_follows_a_slider_before_it_is_let_go(student):
    track, panel, seen = student.window.panel.parameters.rows["K"].track, student.window.dock.tabs.equilibria, []
    before = student.picture()
    student.drag(
        track,
        (track, QPoint(track.width() // 4, 8)),
        midway=lambda: seen.extend([student.picture(), panel.verdict.text()]),
    )
    capacity = student.document.model.parameters["K"]
    assert 2 < capacity < 3.5
    assert seen[0] != before
    assert seen[1].startswith("Stable spiral")
    assert float(panel.linearised.numbers.shown["trace"][0].replace("−", "-")) == approx(
        0.4 * (1 - 14 / 3 / capacity), rel=1e-3
    )
    student.press("Ctrl+Z")
    assert student.document.model.parameters["K"] == 6


def test_number_box_range_and_reset(student):
    row = student.window.panel.parameters.rows["K"]
    student.type("50\n", row.value)
    assert (student.document.parameters["K"], student.document.ranges["K"]) == (50, (0.5, 80))
    student.type("nonsense\n", row.value)
    student.type("0.1\n", row.high)
    assert (row.value.text(), row.high.text()) == ("50", "80")
    student.type("20\n", row.high)
    assert student.document.parameters["K"] == 20
    student.click(row.reset)
    assert (student.document.parameters, student.document.ranges) == ({}, {})


def test_the_dock_and_the_plane_choose_together(student):
    panel = student.window.dock.tabs.equilibria
    student.click((6, 0))
    assert (student.scene.orbits.count, panel.list.currentRow()) == (2, 1)
    assert panel.linearised.numbers.shown["Jacobian"] == ["−1", "−1.5", "0", "0.35"]
    student.type("4\n", student.window.panel.parameters.rows["K"].value)
    assert student.scene.chosen_equilibrium.at.tolist() == [4, 0]
    student.click((panel.list.viewport(), QPoint(40, 8)))
    assert student.scene.chosen_equilibrium.at.tolist() == [0, 0]
    student.window.dock.floating.trigger()
    assert student.window.dock.isFloating()


def test_pan_zoom_fit_and_logarithmic_axes_recompute_the_layers(student):
    student.drag((6, 2.5), (5, 2))
    assert student.scene.screen.region.box == approx(np.array([[1, 8], [0.5, 3.5]]), abs=0.05)
    assert (len(student.scene.equilibria.isolated), student.scene.orbits.count) == (1, 2)
    where = QPointF(student.canvas.rect().center())
    wheel = QWheelEvent(where, where, QPoint(), QPoint(0, 120), Qt.NoButton, Qt.NoModifier, Qt.NoScrollPhase, False)
    QApplication.sendEvent(student.canvas.viewport(), wheel)
    assert student.scene.screen.region.spans[0] < 6
    student.press("Ctrl+0")
    assert student.scene.screen.region.contains(student.scene.orbits.series(0)[1]).all()
    student.press("H")
    student.window.stage.views.logarithmic[0].trigger()
    assert student.scene.screen.region.ranges == ((0.007, 7), (0, 3))
    student.click((0.02, 2.5))
    assert student.document.starts[-1] == approx((0.02, 2.5), rel=0.02)


def test_zooming_without_end_stops_quietly(student):
    for factor in (1e4, 1e-60):
        for _ in range(8):
            student.canvas.zoom(factor)
            assert np.isfinite(student.scene.screen.region.box).all()
            assert not student.picture().isNull()


def test_play_moves_points_and_the_cursor(student):
    before = student.picture()
    student.press("Space")
    student.qtbot.waitUntil(lambda: (student.controller.time or 0) > 1)
    student.press("Space")
    assert student.picture() != before
    series = student.window.stage.series
    student.click((series, series.layouts[0].frame.center().toPoint()))
    time = student.controller.time
    assert time == approx(100, abs=1)
    truth = ecolab.simulate(student.document.model, until=time)
    assert student.scene.orbits.states_at(time) == approx(np.array([orbit.y[-1] for orbit in truth]), rel=1e-3)
    student.press("Esc")
    assert student.controller.time is None


def test_a_ghost_keeps_its_parameters(student):
    student.press("G")
    student.type("3\n", student.window.panel.parameters.rows["K"].value)
    assert [scene.equilibria.isolated[1].at[0] for scene in (student.scene, student.scene.ghost)] == [3, 6]


def test_searching_the_catalogue_and_picking_from_menus(student):
    student.press("Ctrl+K")
    student.type("from PARTS\n", student.window.panel.picker.catalogue.search)
    assert student.document.title == "Predation from parts"
    student.window.panel.choices.menus["Response"].setFocus()
    student.qtbot.keyClick(student.window.panel.choices.menus["Response"], Qt.Key.Key_Up)
    assert "f(N) = a N\n" in student.content.model.text
    assert student.window.panel.presets.menu.currentText() == "Logistic, type I"
    assert not student.window.panel.parameters.rows["h"].track.isEnabled()


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_every_preset_paints(student, theme):
    student.window.themes[theme].trigger()
    for name in ecolab.catalogue()[theme == "dark" :: 2]:
        for preset in student.open(name).document.presets:
            student.controller.session.change(presets.with_preset(student.document, preset), "preset")
            assert student.picture().pixelColor(2, 2).name() == student.controller.theme.paper
            assert not (student.content.error)


def test_the_keyboard_alone_goes_from_the_preset_to_the_first_slider(student):
    student.window.panel.presets.menu.setFocus()
    student.press("Tab", "Tab", "Tab", "Right")
    assert student.content.model.parameters["K"] == pytest.approx(6.1, abs=0.02)


@pytest.mark.parametrize("name", ["leslie", "lab-harvest", "many-competitors"])
def test_tab_comes_round_again_and_stops_only_where_one_can_see(student, name):
    student.open(name)
    student.window.panel.picker.setFocus()
    visited = []
    while (here := student.window.focusWidget()) not in visited:
        visited.append(here)
        student.press("Tab")
    assert here is visited[0]
    assert all(stop.mapTo(student.window, stop.rect().center()).x() > 0 for stop in visited)
    assert len(visited) > 8
