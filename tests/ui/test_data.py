"""Counts, fitting and export in the real window."""

import csv

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication, QDialogButtonBox
from pytest import approx

from ecolab.document import edits, format
from ecolab.plot.marks import Dots
from ecolab.ui.editors.data_preview import DataPreview
from ecolab.ui.panels import fit_bar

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
    assert (preview.menus[0].currentIndex(), preview.table.item(2, 0).text()) == (1, "1")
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
