"""Counts, fitting and export in the real window."""

import csv

import numpy as np
import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialogButtonBox
from pytest import approx

from ecolab.document import edits, format
from ecolab.pages.registry import pages_of
from ecolab.plot.marks import Dots
from ecolab.ui.editors.data_preview import DataPreview
from ecolab.ui.editors.table_preview import TablePreview
from ecolab.ui.panels import fit_bar
from ecolab.workspace import fitting

COUNTS = "day\tbeetles\n" + "".join(f"{t}\t{40 / (1 + 19 * np.exp(-0.7 * t)) + (-1) ** t / 5:.3f}\n" for t in range(13))


def paste(student, block):
    QApplication.clipboard().setText(block)
    student.press("Ctrl+V")
    return next((each for each in student.window.findChildren(DataPreview) if each.isVisible()), None)


def accept(student, preview):
    preview.buttons.button(QDialogButtonBox.StandardButton.Ok).click()
    student.window.activateWindow()
    student.qtbot.waitUntil(student.window.isActiveWindow)
    assert student.content


def test_pasted_counts_are_matched_fitted_saved_and_undone(student):
    student.open("logistic")
    preview = paste(student, COUNTS)
    assert (preview.menus[1].currentIndex(), preview.table.item(2, 0).text()) == (1, "1")
    accept(student, preview)
    before, bar = student.document, student.window.stage.fit
    assert "press Fit" in student.words("Fit")
    student.click(bar.button)
    student.qtbot.waitUntil(lambda: not bar.busy, timeout=60_000)
    assert dict(student.document.model.parameters) == approx({"r": 0.7, "K": 40}, rel=0.02)
    assert "K\t40" in student.words("Fit")
    assert format.loads(format.dumps(student.document)) == student.document
    student.press("Ctrl+1")
    assert 13 in [len(m.points) for m in student.content.plot("Size against time").marks if isinstance(m, Dots)]
    student.press("Ctrl+Z", "Ctrl+Z")
    assert student.document == before


def test_a_start_follows_its_parameter_through_a_fit(student):
    text = "N' = r N (1 - N/K); N(0) = N0; r = 1, K = 10, N0 = 9"
    student.window.controller.edit("type", lambda document: edits.set_text(document, text))
    accept(student, paste(student, COUNTS))
    bar = student.window.stage.fit
    student.click(bar.button)
    student.qtbot.waitUntil(lambda: not bar.busy, timeout=60_000)
    model = student.document.model
    assert model.starts[0][0] == model.parameters["N0"] == approx(2, rel=0.1)
    assert "At a minimum" in student.words("Fit")
    student.click(bar.boxes["N"])
    assert (bar.boxes["N0"].isChecked(), bar.boxes["N0"].isEnabled()) == (False, False)


def test_the_misfit_follows_the_hand_and_the_counts_are_on_the_plane(student):
    student.open("fitting-example")
    before = student.content.plot("Counts and orbit").caption
    student.drag(student.on("Counts and orbit", 0, 30), student.on("Counts and orbit", 0, 50))
    assert student.document.starts[0] == approx((50, 5), rel=0.03)
    assert student.content.plot("Counts and orbit").caption != before
    student.press("Ctrl+1")
    assert student.scene.observed == approx(student.document.data.counts)


def test_cancelling_puts_everything_back(student, monkeypatch):
    def endless(problem, guess, _ranges, show):
        show(2 * guess, 0.5)
        while True:
            problem.checkpoint()

    monkeypatch.setattr(fit_bar, "best_fit", endless)
    before, bar = student.open("fitting-example").document, student.window.stage.fit
    student.click(bar.boxes["e"])
    student.click(bar.button)
    student.qtbot.waitUntil(lambda: student.document.model.parameters["a"] == 2)
    student.click(bar.button)
    assert (student.document.parameters, student.document.display.fixed, bar.busy) == (before.parameters, ("e",), False)


def test_bad_counts_leave_the_document_as_it_was(student):
    before = student.document
    preview = paste(student, "t\tN\n0\t1\n1\tmany\n2\t3\n3\t4\n")
    assert "Row 3, column 2" in preview.message.text()
    assert not preview.buttons.button(QDialogButtonBox.StandardButton.Ok).isEnabled()
    preview.reject()
    assert student.document is before


def choose(menu, words):
    """With the keyboard, one entry at a time."""
    wanted = next(k for k in range(menu.count()) if menu.itemText(k).startswith(words))
    menu.showPopup()
    QTest.keyClick(menu.view(), Qt.Key.Key_Home)
    for _ in range(wanted):
        QTest.keyClick(menu.view(), Qt.Key.Key_Down)
    QTest.keyClick(menu.view(), Qt.Key.Key_Return)


def test_a_role_that_was_guessed_is_shown_and_can_be_changed(student):
    student.open("exponential")
    preview = paste(student, "order\twhen\tvoles\n1\t0\t3\n2\t2\t6\n3\t4\t12\n4\t6\t24\n5\t8\t48\n")
    assert preview.menus[0].currentText() == "time"
    assert "No header names time" in preview.facts.text()
    choose(preview.menus[1], "time")
    assert (preview.menus[0].currentText(), "no column is matched" in preview.message.text().lower()) == (
        "not used",
        True,
    )
    choose(preview.menus[2], "counts of")
    accept(student, preview)
    counts = fitting.counts_of(student.document.data, student.document.model)
    assert (counts.times.tolist(), counts.values.tolist()) == ([0, 2, 4, 6, 8], [3, 6, 12, 24, 48])


def test_the_names_of_a_long_table_can_be_matched(student):
    rows = "".join(f"{t}\tvole\t{3 + t}\n{t}\towl\t{9 - t}\n" for t in range(4))
    preview = paste(student, "day\tspecies\tcount\n" + rows)
    assert not preview.buttons.button(QDialogButtonBox.StandardButton.Ok).isEnabled()
    choose(preview.name_menus["vole"], "prey")
    choose(preview.name_menus["owl"], "predator")
    accept(student, preview)
    student.press("Ctrl+1")
    assert student.scene.observed.tolist() == [[3, 9], [4, 8], [5, 7], [6, 6]]


def test_treatments_are_compared_until_one_is_chosen_or_they_are_pooled(student):
    student.open("exponential")
    rows = "".join(f"{t}\t{name}\t{10 * factor**t}\n" for name, factor in (("cold", 2), ("warm", 3)) for t in range(5))
    preview = paste(student, "day\ttreatment\tN\n" + rows)
    assert preview.group.currentText() == "Fit each of the 2, and compare"
    accept(student, preview)
    bar, words = student.window.stage.fit, student.words("Fit")
    assert ("cold\t0.6931" in words, "warm\t1.099" in words, bar.button.isEnabled()) == (True, True, False)
    choose(bar.group, "Only warm")
    student.click(bar.button)
    student.qtbot.waitUntil(lambda: not bar.busy, timeout=60_000)
    assert student.document.model.parameters["r"] == approx(np.log(3))
    student.window.stage.data.columns.trigger()
    (again,) = (each for each in student.window.findChildren(DataPreview) if each.isVisible())
    assert again.group.currentText() == "Only warm"
    choose(again.group, "Pool")
    accept(student, again)
    assert "10 counts" in student.words("Fit")
    assert "pooled" in student.words("Fit")


def test_a_matrix_with_numbered_classes_is_not_taken_for_replicates(student):
    student.open("exponential")
    assert paste(student, "\t1\t2\t3\n1\t0\t2\t3\n2\t0.5\t0\t0\n3\t0\t0.4\t0\n") is None
    accept(student, student.window.findChild(TablePreview))
    assert student.document.model.kind == "matrix"


def test_another_sheet_can_be_chosen(student, tmp_path):
    book = openpyxl.Workbook()
    for sheet, first in ((book.active, 1), (book.create_sheet("Later"), 5)):
        for cells in (["t", "N"], [0, first], [1, 2 * first], [2, 4 * first]):
            sheet.append(cells)
    book.save(tmp_path / "two.xlsx")
    student.window.files.open_path(tmp_path / "two.xlsx")
    (preview,) = student.window.findChildren(DataPreview)
    choose(preview.sheet, "sheet Later")
    accept(student, preview)
    assert student.document.data.counts.ravel().tolist() == [5, 10, 20]


def test_a_helper_is_plotted_with_its_counts(student):
    text = "N' = -N; N(0) = 8; gone = 8 - N"
    student.window.controller.edit("type", lambda document: edits.set_text(document, text))
    accept(student, paste(student, "t\tgone\n0\t0\n1\t5\n2\t7\n3\t7.5\n"))
    assert "gone" in [key.label for key in student.content.plot("Counts and orbit").keys]
    student.press(f"Ctrl+{list(pages_of(student.document)).index('helpers') + 1}")
    curve, *dots = student.content.plot("gone against time").marks
    assert curve.points[:, 1] == approx(8 - 8 * np.exp(-curve.points[:, 0]), abs=1e-3)
    assert dots[-1].points[:, 1].tolist() == [0, 5, 7, 7.5]


@pytest.fixture
def saved(student, tmp_path, monkeypatch):
    monkeypatch.setattr(student.window.files, "ask_where", lambda _, kinds: tmp_path / f"out{list(kinds.values())[-1]}")
    return tmp_path / "out"


def test_figures_go_to_a_file_and_the_clipboard(student, saved):
    exports = student.window.exports
    student.press("Ctrl+Shift+E")
    exports.dialog.sides[0].setValue(500)
    exports.dialog.equations.click()
    exports.dialog.save.click()
    assert b"/MediaBox [0 0 500.0" in saved.with_suffix(".pdf").read_bytes()
    exports.copy.trigger()
    assert QApplication.clipboard().image().width() == 1000
    assert "K\u00a0=\u00a06" in QApplication.clipboard().mimeData().data("image/svg+xml").data().decode()
    QApplication.clipboard().clear()


def test_numbers_go_to_csv(student, saved):
    student.press("Ctrl+2")
    student.qtbot.waitUntil(lambda: student.window.stage.chart.at_rest, timeout=60_000)
    tables = []
    for action in student.window.exports.tables:
        action.trigger()
        tables.append(list(csv.DictReader(saved.with_suffix(".csv").read_text("utf-8-sig").splitlines())))
    assert (len(tables[0]), tables[0][-1]["t"]) == (2002, "200")
    assert [float(row["N"]) for row in tables[1]] == approx([0, 6, 4 / 3])
    assert (tables[2][-1]["kind"], float(tables[2][-1]["K"])) == ("supercritical Hopf", approx(14 / 3))


def test_the_preview_shows_a_dilution_undone_and_lets_it_be_left_out(student):
    student.open("exponential")
    preview = paste(student, "day\tcount\tdilution\n0\t30\t1\n1\t90\t1\n2\t27\t10\n3\t81\t10\n")
    assert (preview.menus[2].currentText(), preview.table.item(3, 1).text()) == ("dilution", "27 → 270")
    QTest.keyClick(preview.menus[2], Qt.Key.Key_Home)
    assert preview.table.item(3, 1).text() == "27"
    QTest.keyClicks(preview.menus[2], "dil")
    accept(student, preview)
    assert student.document.data.counts[:, 0].tolist() == [30, 90, 270, 810]


def test_an_orbit_far_above_the_counts_is_not_called_a_plateau(student):
    student.open("exponential")  # r = 0.5, so it reaches 10¹²
    accept(student, paste(student, "t\tN\n0\t3\n18\t6\n36\t12\n54\t24\n"))
    assert "explains nothing" not in student.words("Fit")
