"""The window's frame: its tabs and tools, its sizes and themes, and the keys that get about it."""

import pytest
from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QApplication, QSlider, QWidget

from ecolab.document import edits
from ecolab.files import opening
from ecolab.session import Session
from ecolab.ui.shell import last_model, placement
from ecolab.ui.theme import DARK, LIGHT


def area(canvas):
    frame = canvas.layouts[0].frame
    return frame.width() * frame.height()


def test_the_first_tab_reaches_a_slider_and_home_resets_the_view_from_the_plot_only(student):
    home = student.content.view
    student.press("Right")
    moved = student.content.view
    assert moved != home
    student.press("Tab")
    assert isinstance(QApplication.focusWidget(), QSlider)
    student.press("Home")
    assert (student.content.model.parameters["K"], student.content.view) == (0.5, moved)
    student.canvas.setFocus()
    student.press("Home")
    assert student.content.view == home


def test_the_common_tools_are_named_and_the_plots_have_room(student):
    window, stage = student.window, student.window.stage
    clear = stage.page_bar.button(stage.orbits.clear)
    for button in (clear, stage.page_bar.button(stage.views.fit)):
        assert button.toolButtonStyle() == Qt.ToolButtonStyle.ToolButtonTextBesideIcon
    assert "Clear orbits" in clear.toolTip() and "Del" in clear.toolTip()
    assert stage.series.height() >= 185 and area(student.canvas) > 2 * area(stage.series)
    usual = area(student.canvas)
    student.press("F9")
    assert student.content and area(student.canvas) > 1.15 * usual
    student.press("F9")
    assert student.content and window.dock.isVisible() and area(student.canvas) == pytest.approx(usual, rel=0.06)
    student.click(clear)
    assert student.content.model.starts == ()


def test_a_narrow_window_shows_every_tab_and_tool(student):
    student.window.resize(1024, 740)
    student.open("birth-death")
    bar, actions = student.window.stage.page_bar, student.window.stage.page_actions
    boxes = [widget.geometry() for widget in (*bar.tabs.values(), bar.tools) if widget.isVisible()]
    assert student.window.width() == 1024 and len(boxes) == 8 and bar.button(bar.more).isVisible()
    assert all(bar.rect().contains(box) and sum(map(box.intersects, boxes)) == 1 for box in boxes)
    student.click(tab := bar.tabs[actions["portrait"]])
    assert student.document.display.page == "portrait"
    assert "Mean field" in tab.toolTip() and "4" in tab.toolTip()
    tab.setFocus()
    student.press("Left")
    assert student.document.display.page == "waiting times"
    student.open("leslie")
    assert bar.button(bar.more).isVisible()  # which holds the commands for its classes


def test_the_theme_follows_the_system_until_one_is_picked(student):
    window, system = student.window, QApplication.styleHints().colorSchemeChanged
    system.emit(Qt.ColorScheme.Dark)
    assert student.picture().pixelColor(2, 2).name() == DARK.paper
    assert window.panel.summary.palette().color(QPalette.ColorRole.PlaceholderText).name() == DARK.muted
    window.themes["light"].trigger()
    system.emit(Qt.ColorScheme.Dark)
    assert student.content and window.panel.grab().toImage().pixelColor(2, 2).name() == LIGHT.panel


def test_a_place_stored_on_a_larger_screen_is_brought_onto_this_one(qtbot, tmp_path):
    settings, old, new = QSettings(str(tmp_path / "a.ini"), QSettings.Format.IniFormat), QWidget(), QWidget()
    old.setGeometry(500, 300, 3000, 1800)
    settings.setValue("geometry", old.saveGeometry())
    placement.restore(new, settings)
    assert new.screen().availableGeometry().contains(new.geometry())


def test_resuming_keeps_the_sliders_unless_the_file_has_changed(tmp_path):
    def leave(session):
        session.change(edits.set_parameter_and_range(session.document, "K", 25), "slide")
        last_model.remember(last_model.open_settings(), session)
        return Session(last_model.resumed())

    built_in = opening.open_source("rosenzweig-macarthur")
    session = leave(Session(built_in))
    assert session.document.model.parameters["K"] == 25 <= session.document.ranges["K"][1] and not session.modified
    opening.save(built_in.document, path := tmp_path / "mine.ecolab")
    session = leave(Session(opening.open_source(path)))
    assert session.document.model.parameters["K"] == 25 and session.modified
    opening.save(edits.set_parameter(built_in.document, "K", 3), path)
    assert last_model.resumed().document.model.parameters["K"] == 3
    last_model.open_settings().setValue("sliders", "[1, ")
    assert last_model.resumed().document.model.parameters["K"] == 3
