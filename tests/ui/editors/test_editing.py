import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from ecolab import locations
from ecolab.document import sliders
from ecolab.files import opening
from ecolab.pages.plane.scene_builder import SceneBuilder


def answer(act):
    """Acts on the next modal dialog."""

    def when_open():
        dialog = QApplication.activeModalWidget()
        act(dialog) if dialog else QTimer.singleShot(10, when_open)

    QTimer.singleShot(0, when_open)


def save_to(path):
    def act(dialog: QFileDialog):
        dialog.focusWidget().setText(str(path))
        dialog.accept()

    answer(act)


def drop(window, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    rest = Qt.CopyAction, data, Qt.LeftButton, Qt.NoModifier
    QApplication.sendEvent(window, QDragEnterEvent(window.rect().center(), *rest))
    QApplication.sendEvent(window, QDropEvent(QPointF(window.rect().center()), *rest))


def test_typing_a_model_from_nothing(student):
    student.press("Ctrl+N")
    editor, good = student.window.panel.editor, student.content.model.text
    student.type("H' = rH - H L\nL' = L (H - m)", editor.box)
    assert student.content.model.text == good
    assert [selection.cursor.selectedText() for selection in editor.box.extraSelections()] == ["rH"]
    assert editor.message.text().startswith("Line 1: the name 'rH' is not defined")
    student.click(editor.offers[1])
    assert list(student.window.panel.parameters.rows) == ["rH", "m"]
    student.press("Ctrl+Z")
    student.press("Ctrl+Return")
    assert list(student.window.panel.parameters.rows) == ["r", "m"]
    assert [e.at.tolist() for e in student.scene.equilibria.isolated] == [[0, 0], [1, 1]]
    assert not editor.message.isVisible()
    student.press("Ctrl+Z")
    assert editor.box.toPlainText() == "H' = rH - H L\nL' = L (H - m)"


def test_the_view_picked_for_a_typed_model_holds_still_under_a_slider(student):
    student.press("Ctrl+N")
    view = student.content.view
    student.type("0.1\n", student.window.panel.parameters.rows["a"].value)
    assert student.content.view == view
    student.type("x' = 500 - x\ny' = x - y", student.window.panel.editor.box)
    assert student.scene.equilibria.isolated[0].at.tolist() == [500, 500]


@pytest.mark.parametrize(
    "text",
    [
        "x' = ln(-1 - x^2); y' = 1/(x - y)",
        "x' = exp(exp(100 x)); y' = 1e300 y^9",
        "x' = 0; y' = 0",
        "x' = sin(1e6 x y); y' = tan(1e3 x)",
        "x' = -sign(x - 1); y' = -sign(y - 1)",
        "x' = 1e-300 (1 - x); y' = 1e300 (1 - y)",
        "x' = sin(t) - x; y' = floor(t x)",
    ],
)
def test_wild_models_neither_hang_nor_crash(student, text):
    student.press("Ctrl+N")
    student.window.panel.editor.box.setPlainText(text)
    student.canvas.setFocus()
    assert student.content.model.text == text
    student.press("B")
    student.click(student.canvas)
    student.window.stage.views.logarithmic[1].trigger()
    student.controller.set_time(0.1)
    assert student.content
    student.press("Ctrl+0")
    assert student.content.model.text == text
    assert not student.window.grab().isNull()


def test_save_then_drop_reopens_the_same_picture(student, tmp_path):
    student.click((5, 2))
    student.click((6, 0))
    student.press("G")
    saved, picture = student.document, student.picture()
    save_to(tmp_path / "work")
    student.press("Ctrl+S")
    assert not student.window.isWindowModified()
    assert "work" in student.window.windowTitle()
    student.open("sir")
    drop(student.window, tmp_path / "work.ecolab")
    assert student.document == saved
    assert student.picture() == picture
    student.open("sir")
    student.window.files.recent_menu.aboutToShow.emit()
    student.window.files.recent_menu.actions()[0].trigger()
    assert student.document == saved


def test_a_bad_file_gets_a_message_and_the_work_stays(student, tmp_path):
    student.click((5, 2))
    work = student.document
    (tmp_path / "new.ecolab").write_text("format = 9")
    drop(student.window, tmp_path / "new.ecolab")
    assert "newer EcoLab" in student.errors.pop()
    assert student.window.banner.isVisible()
    assert student.document is work


def test_closing_with_unsaved_work_asks(student):
    student.click((5, 2))
    answer(lambda box: box.button(QMessageBox.StandardButton.Cancel).click())
    assert not student.window.close()
    answer(lambda box: box.button(QMessageBox.StandardButton.Discard).click())
    assert student.window.close()


def test_an_unexpected_error_is_logged_and_shown_and_the_work_can_be_saved(student, tmp_path, monkeypatch):
    monkeypatch.setattr(SceneBuilder, "build", lambda *_: 1 / 0)
    student.press("F")
    student.qtbot.waitUntil(student.window.banner.isVisible)
    assert "ZeroDivisionError" in (locations.settings_folder() / "errors.log").read_text()
    save_to(tmp_path / "rescued.ecolab")
    student.press("Ctrl+S")
    assert len(opening.open_path(tmp_path / "rescued.ecolab").document.starts) == 37
    monkeypatch.undo()
    student.window.undo.trigger()
    assert student.scene.orbits.count == 2
    student.errors.clear()


def test_text_left_in_a_box_goes_with_its_model(student):
    row = student.window.panel.parameters.rows["K"]
    student.type("99", row.high)
    student.open("lotka-volterra")
    assert "K" not in student.document.model.parameters
    assert not student.window.isWindowModified()


def test_a_model_stops_being_described_once_its_equations_are_changed(student, tmp_path):
    panel, original = student.window.panel, student.document
    student.press("Ctrl+E")
    panel.editor.box.setPlainText(original.text + "# a remark\n")
    assert panel.picker.currentText() == original.title
    student.type("N' = N (1 - N)", panel.editor.box)
    student.press("Ctrl+E")
    assert student.content.model.variables == ("N",)
    assert panel.picker.currentText() == f"{original.title}, changed"
    assert (panel.summary.text(), panel.presets.menu.currentIndex()) == ("", -1)
    student.controller.session.save(tmp_path / "mine.ecolab")
    reopened = opening.open_path(tmp_path / "mine.ecolab").document
    assert (reopened.heading, reopened.summary) == (f"{original.title}, changed", original.summary)
    panel.editor.box.setPlainText(original.text)
    assert (panel.picker.currentText(), panel.summary.text()) == (original.title, original.summary)


def test_leaving_an_explored_model_says_how_to_get_it_back(student):
    student.type("7\n", student.window.panel.parameters.rows["K"].value)
    student.open("logistic")
    assert student.window.statusBar().currentMessage().startswith("Undo goes back")
    student.window.panel.picker.setFocus()
    student.press("Ctrl+Z")
    assert student.document.model.parameters["K"] == 7


def test_a_paste_is_translated_and_undo_gives_it_back(student):
    pasted = r"\frac{dN}{dt} = rN\left(1-\frac{N}{K}\right), \quad r = 0.8,\ K = 10"
    QApplication.clipboard().setText(pasted)
    student.press("Ctrl+V")
    editor = student.window.panel.editor
    assert editor.box.toPlainText() == "dN/dt = rN(1-N/K)\nr = 0.8\nK = 10\n"
    assert [entry.label for entry in student.content.entries] == [
        "none left: unstable, 0",
        "in balance: stable, 10",
    ]
    assert "LaTeX was translated" in student.window.panel.notices.text()
    student.press("Ctrl+Z")
    assert editor.box.toPlainText() == pasted and "can be rewritten" in editor.message.text()
    student.press("Ctrl+Z", "Ctrl+Z")
    assert student.document.model.variables == ("N", "P")


@pytest.mark.parametrize(
    ("typed", "variables", "parameters"),
    [
        ("(1/N) dN/dt = r\nr = 0,8", ("N",), {"r": 0.8}),
        ("N' = r n\nr = 2", ("N",), {"r": 2}),
        ("dxdt = -a x", ("x",), {"a": 1}),
        ("F' = -F\nG' = -dF/dt - G", ("F", "G"), {}),
    ],
)
def test_following_the_first_offer_leads_to_the_model_that_was_meant(student, typed, variables, parameters):
    student.press("Ctrl+E")
    student.type(typed, student.window.panel.editor.box)
    for _ in range(2):
        student.press("Ctrl+Return")
    assert student.document.draft is None
    assert (student.document.model.variables, student.document.model.parameters) == (variables, parameters)


def test_every_notice_about_a_paste_can_be_read(student):
    units = zip("abcdfgh", ("day", "week", "year", "hour", "month", "second", "minute"), strict=True)
    QApplication.clipboard().setText("N' = a b c d f g h N\n" + "".join(f"{p} = 0,5 per {u}\n" for p, u in units))
    student.press("Ctrl+V")
    panel = student.window.panel
    assert student.content and "minute" not in panel.notices.text()
    panel.more.setFocus()
    student.press("Space")
    assert "minute" in panel.notices.text() and panel.notices.text().count("decimal point") == 1
    assert sliders.sliders(student.document)[0].label == "a (per day)"
