"""The window and the user's own files: how a table was read, and that no work is lost."""

import os
import time

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialogButtonBox
from pytest import approx

import ecolab
from ecolab import locations
from ecolab.document import edits, format
from ecolab.document.document import Document
from ecolab.files import opening
from ecolab.ui.editors.data_preview import DataPreview
from ecolab.ui.editors.table_preview import TablePreview
from ecolab.ui.shell import application

LEFT = Qt.MouseButton.LeftButton


def on_show(student, kind=TablePreview):
    return next((each for each in student.window.findChildren(kind) if each.isVisible()), None)


def preview_of(student, path, content):
    path.write_text(content)
    student.window.files.open_path(path)
    return on_show(student)


def ok(preview):
    return preview.buttons.button(QDialogButtonBox.StandardButton.Ok)


def accept(student, preview):
    QTest.mouseClick(ok(preview), LEFT)
    student.window.activateWindow()
    student.qtbot.waitUntil(student.window.isActiveWindow)
    return ecolab.analyse(student.document.model)


def choose(menu, words):
    QTest.keyClick(menu, Qt.Key.Key_Home)
    for _ in range(menu.count()):
        if words not in menu.currentText():
            QTest.keyClick(menu, Qt.Key.Key_Down)


def test_the_roles_of_a_life_tables_columns_are_shown_and_changed(student, tmp_path):
    preview = preview_of(student, tmp_path / "voles.csv", "x,Sx,mx\n0,1,0\n1,0.5,2\n2,0.25,8\n")
    assert [menu.currentText() for menu in preview.roles] == ["age or stage", "survivorship, lx", "births per head, mx"]
    assert ("several meanings" in preview.notices.text(), student.document.model.kind) == (True, "flow")
    choose(preview.roles[1], "not used")
    assert (ok(preview).isEnabled(), "for survival" in preview.message.text()) == (False, True)
    choose(preview.roles[1], "px")
    assert accept(student, preview).net_reproductive_rate == approx(1 * 2 + 0.5 * 8)

    preview = preview_of(student, tmp_path / "bare.csv", "0,1,0\n1,0.5,2\n2,0.25,8\n")
    assert (ok(preview).isEnabled(), "counts up" in preview.message.text()) == (False, True)
    choose(preview.roles[1], "survivorship")
    choose(preview.roles[2], "births per head")
    assert accept(student, preview).growth_rate == approx(2)

    QApplication.clipboard().setText("age\tnx\tbx\r\n0\t80\t0\r\n1\t40\t6\r\n")
    student.press("Ctrl+V")
    assert accept(student, on_show(student)).growth_rate == approx(3)


def test_the_births_of_a_seed_bank_are_marked_as_it_opens(student, tmp_path):
    preview = preview_of(student, tmp_path / "bank.csv", ",seed,plant\nseed,0.5,4\nplant,0.2,0\n")
    assert accept(student, preview).net_reproductive_rate == approx(1.3)
    assert "R₀ is 1.6" in student.words()

    student.window.files.open_path(tmp_path / "bank.csv")
    QApplication.processEvents()
    QTest.mouseClick(on_show(student).ticks[0, 0], LEFT)
    assert accept(student, on_show(student)).net_reproductive_rate == approx(1.6)
    assert "R₀ is 1.6" not in student.words()
    student.controller.session.save(tmp_path / "bank.ecolab")
    assert ecolab.analyse(ecolab.load(tmp_path / "bank.ecolab")).net_reproductive_rate == approx(1.6)

    preview = preview_of(student, tmp_path / "turned.csv", "0,0.5\n8,0\n")
    choose(preview.shape, "from row to column")
    assert accept(student, preview).matrix.tolist() == [[0, 8], [0.5, 0]]


def test_square_counts_go_to_the_model(student, tmp_path):
    assert not preview_of(student, tmp_path / "pelts.csv", "year,hare,lynx\n2001,30,4\n2002,47,6\n2003,70,10\n")
    assert on_show(student, DataPreview)


def answer(words, asked):
    def click():
        if box := QApplication.activeModalWidget():
            asked.append(box.text())
            QTest.mouseClick(next(button for button in box.buttons() if words in button.text()), LEFT)

    QTimer.singleShot(0, click)


def test_save_asks_when_the_file_has_changed_on_disk(student, tmp_path):
    def save(words):
        student.window.activateWindow()
        student.qtbot.waitUntil(student.window.isActiveWindow)
        answer(words, asked)
        student.press("Ctrl+S")
        student.qtbot.wait(5)
        return format.loads(path.read_text()).text.strip(), len(asked)

    asked, path = [], tmp_path / "shared.ecolab"
    opening.save(Document("N' = -1 N"), path)
    student.window.files.open_path(path)
    student.controller.edit("type", lambda document: edits.set_text(document, "N' = -2 N"))
    assert save("Cancel") == ("N' = -2 N", 0)
    before = path.stat()
    path.write_text(path.read_text().replace("-2 N", "-3 N"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert save("Cancel") == ("N' = -3 N", 1)
    assert save("Replace") == ("N' = -2 N", 2)
    assert save("Cancel") == ("N' = -2 N", 2)


def test_an_export_never_replaces_the_model_or_its_counts(student, tmp_path, monkeypatch):
    window, texts = student.window, {"mine.ode": "N'=-N\ninit N=9\ndone\n", "counts.csv": "day,N\n0,9\n1,4\n2,1\n"}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
        window.files.open_path(tmp_path / name)
    accept(student, on_show(student, DataPreview))
    assert student.content
    for name, action in zip(texts, (window.exports.scripts[2], window.exports.tables[0]), strict=True):
        monkeypatch.setattr(window.files, "ask_where", lambda *_, name=name: tmp_path / name)
        action.trigger()
        assert ((tmp_path / name).read_text(), "another name" in student.errors.pop()) == (texts[name], True)


def test_the_reason_for_a_damaged_file_outlasts_the_first_compiling(student):
    application.greet(student.window, opening.open_source("logistic"), ecolab.EcolabError("work.ecolab: line 2"))
    for done in (0, 1, 2):
        student.controller.compiling.emit(done, 2)
    banner = student.window.banner
    assert (banner.isVisible(), banner.message.text()) == (True, student.errors.pop())
    assert "work.ecolab: line 2" in banner.message.text()


@pytest.mark.parametrize("silence", [0, 600])
def test_work_left_on_another_computer_is_offered(student, silence):
    folder = locations.settings_folder() / "recovery"
    (folder / "left.ecolab").write_text('# ["Essay", ""]\n' + format.dumps(Document("N' = -7 N")))
    (lock := folder / "left.lock").write_text("4242\necolab\nlab-pc-17\n0123456789abcdef0123456789abcdef\nboot\n")
    os.utime(lock, (time.time() - silence,) * 2)
    window = application.open_window(opening.open_source("logistic"))
    bar = window.recovery
    assert (bar.isVisible(), "lab-pc-17" in bar.message.text()) == (True, not silence)
    QTest.mouseClick(bar.recover, LEFT)
    assert (window.controller.document.text.strip(), bar.isVisible()) == ("N' = -7 N", False)
    window.files.may_discard = lambda: True
    window.close()
    window.deleteLater()
    assert (list(folder.glob("*.ecolab")), lock.exists()) == ([], not silence)


def test_a_running_program_puts_back_a_copy_that_another_computer_took(student):
    folder, autosave = locations.settings_folder() / "recovery", student.window.recovery.autosave
    student.controller.edit("type", lambda document: edits.set_text(document, "N' = -2 N"))
    student.qtbot.waitUntil(lambda: any(folder.glob("*.ecolab")), timeout=10_000)
    for path in list(folder.iterdir()):
        path.unlink()
    autosave.show_life()
    student.qtbot.waitUntil(lambda: sorted(path.suffix for path in folder.iterdir()) == [".ecolab", ".lock"])
    os.utime(lock := next(folder.glob("*.lock")), (0, 0))
    autosave.show_life()
    assert lock.stat().st_mtime == approx(time.time(), abs=60)


def test_a_pasted_matrix_is_previewed_as_a_file_is(student):
    def pasted(block):
        QApplication.clipboard().setText(block)
        student.press("Ctrl+V")
        return on_show(student)

    preview = pasted("\tseed\tplant\nseed\t0.5\t4\nplant\t0.2\t0\n")
    assert student.document.model.kind == "flow"
    for is_ticked in (False, True):
        QTest.keyClick(preview.ticks[0, 1], Qt.Key.Key_Space)
        assert ("4 from plant to seed is too large" in preview.notices.text()) != is_ticked
    QTest.keyClick(preview.ticks[0, 0], Qt.Key.Key_Space)
    assert accept(student, preview).net_reproductive_rate == approx(0.2 * 4 / (1 - 0.5))

    grid = student.window.stage.matrix.matrix  # with a cell chosen, a whole table is still shown first
    student.click((grid.viewport(), grid.visualRect(grid.model().index(0, 0)).center()))
    preview = pasted("age\tlx\tmx\n0\t1\t0\n1\t0.5\t2\n2\t0.25\t8\n")
    assert accept(student, preview).growth_rate == approx(2)
    student.press("Ctrl+Z")
    assert student.document.model.variables == ("seed", "plant")

    preview = pasted("stage\tU1\tU2\tF1\tF2\nyoung\t0.5\t0\t0.1\t4\nold\t0.2\t0\t0\t0\n")
    assert not preview.ticks
    assert accept(student, preview).net_reproductive_rate == approx((0.1 + 0.2 * 4) / (1 - 0.5))
    assert pasted("no table at all") is None and "The pasted block" in student.errors.pop()


def test_a_matrix_pasted_as_code_is_previewed_too(student):
    QApplication.clipboard().setText("A <- matrix(c(0, 8,\r\n 0.5, 0), nrow = 2, byrow = TRUE)\r\n")
    student.press("Ctrl+V")
    assert accept(student, on_show(student)).growth_rate == approx(2)
