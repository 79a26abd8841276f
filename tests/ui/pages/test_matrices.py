"""Matrix models in the real window."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QInputDialog
from pytest import approx

import ecolab
from ecolab.document import format
from ecolab.document.document import Document
from ecolab.files.opening import Opened
from ecolab.pages.registry import ELASTICITY
from ecolab.plot.marks import Graph, Shade
from ecolab.ui.editors.table_preview import TablePreview


def cell(student, row, column, table="matrix"):
    assert student.content
    view = getattr(student.window.stage.matrix, table)
    return view.viewport(), view.visualRect(view.model().index(row, column)).center()


def enter(student, row, column, text, table="matrix"):
    student.click(cell(student, row, column, table))
    student.type(text[0])  # which opens the cell
    student.type(text[1:] + "\n")
    student.qtbot.wait(20)
    assert format.loads(format.dumps(student.document)) == student.document


def matrix(student):
    return ecolab.analyse(student.document.model).matrix


def test_cells_take_numbers_and_expressions(student):
    student.open("egg-larva-adult")
    enter(student, 0, 1, "1/4")
    enter(student, 2, 2, "s p_AA")
    assert (matrix(student)[0, 1], matrix(student)[2, 2]) == (0.25, 0.25)
    assert "s" in student.window.panel.parameters.rows
    enter(student, 1, 0, "2 +")
    assert (matrix(student)[1, 0], student.window.stage.matrix.message.isVisible()) == (0.3, True)
    enter(student, 1, 0, "-1")
    assert "row 2, column 1" in student.content.error
    student.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert "Growth rate, λ\t1.0404" in student.words()


def test_classes_are_added_renamed_marked_and_removed(student):
    student.open("egg-larva-adult")
    editor, before = student.window.stage.matrix, matrix(student)
    editor.add.trigger()
    enter(student, 3, 2, "0.1")
    editor.rename.trigger()
    dialog = editor.findChild(QInputDialog)
    dialog.setTextValue("old, <b>")
    dialog.accept()
    assert student.document.model.variables == ("egg", "larva", "old, <b>", "class 4")
    student.window.activateWindow()
    student.click(cell(student, 1, 1))
    editor.fertility.trigger()
    assert ecolab.analyse(student.document.model).fertility[1, 1] == 0.4
    editor.remove.trigger()
    assert matrix(student).tolist() == [[0, before[0, 2], 0], [0, 0.5, 0], [0, 0.1, 0]]
    assert student.document.starts == ((100, 0, 0),)
    assert format.loads(format.dumps(student.document)) == student.document


def test_a_block_is_pasted_from_a_spreadsheet(student):
    QApplication.clipboard().setText("\tyoung\told\r\nyoung\t0\t8\r\nold\t0,5\t0\r\n")
    student.press("Ctrl+V")
    QTest.keyClick(student.window.findChild(TablePreview), Qt.Key.Key_Return)
    student.window.activateWindow()
    student.qtbot.waitUntil(student.window.isActiveWindow)
    assert student.document.model.variables == ("young", "old")
    assert "does not converge" in student.words()
    student.click(cell(student, 0, 0))
    QApplication.clipboard().setText("1\t4\n0.5\t0\n")
    student.press("Ctrl+V")
    assert (student.document.model.variables, matrix(student).tolist()) == (("young", "old"), [[1, 4], [0.5, 0]])


def test_a_paste_fills_the_cells_from_the_chosen_one(student):
    student.open("egg-larva-adult")
    before = matrix(student)
    for place, block in (((1, 0), "0,25\n"), ((2, 1), "0.1\t0.6\r\n"), ((2, 2), "1\t2\n"), ((0, 2), "1,200")):
        student.click(cell(student, *place))
        QApplication.clipboard().setText(block)
        student.press("Ctrl+V")
    assert matrix(student).tolist() == [before[0].tolist(), [0.25, 0.4, 0], [0, 0.1, 0.6]]
    assert "could be 1.200 or 1200" in student.window.stage.matrix.message.text()


def test_survival_never_turns_into_fertility(student):
    student.controller.session.open(Opened(Document("A[1,3] = 5; A[2,1] = 0.3; A[2,2] = 0.4; A[3,2] = 0.2")))
    student.click(cell(student, 0, 0))
    student.window.stage.matrix.remove.trigger()
    assert not ecolab.analyse(student.document.model).fertility.any()
    student.controller.session.open(Opened(Document("A[1,1] = 0.3; F[1,1] = 2")))
    enter(student, 0, 0, "0.4; 3")
    assert (matrix(student)[0, 0], ecolab.analyse(student.document.model).fertility[0, 0]) == (3.4, 3)


def test_the_life_table_and_its_matrix_are_shown_together(student):
    student.open("life-table")
    editor = student.window.stage.matrix
    enter(student, 2, 1, "10", "life_table")
    assert matrix(student)[0, 1] == approx(3)
    growth = ecolab.analyse(student.document.model).growth_rate
    editor.census.trigger()
    assert ("just after breeding" in editor.remark.text(), len(matrix(student))) == (True, 6)
    editor.add.trigger()
    assert (len(matrix(student)), ecolab.analyse(student.document.model).growth_rate) == (7, approx(growth))


def test_the_graph_follows_the_size_slider_and_shows_elasticity(student):
    student.open("maturity")
    student.type("5\n", student.window.panel.parameters.rows["m"].value)
    student.window.stage.views.options.switches[ELASTICITY].trigger()
    (graph,) = student.content.plot("Life cycle").marks
    assert (type(graph), len(graph.names), len(graph.edges)) == (Graph, 5, 6)
    assert sum(int(edge.label[:-1]) for edge in graph.edges) == approx(100, abs=3)
    enter(student, 2, 1, "0.9")
    assert (np.diag(matrix(student), -1).tolist(), "depends on m" in student.window.stage.matrix.message.text()) == (
        [0.5] * 4,
        True,
    )


def test_dragging_a_bar_sets_the_start_and_the_pyramid_plays(student):
    student.open("egg-larva-adult")
    student.press("Ctrl+2")
    student.drag(student.on("Pyramid", 10, 2.5), student.on("Pyramid", 60, 2.5))
    assert student.document.starts == (approx((100, 0, 60), abs=1),)
    student.press(".")
    student.picture()
    bars = next(mark for mark in student.content.plot("Pyramid").marks if isinstance(mark, Shade))
    assert bars.outline[1::4, 0] == approx(matrix(student) @ student.document.starts[0])


def test_life_histories(student):
    student.open("reproductive-effort")
    assert "Best at b = 2.98433 That is an interior maximum" in student.words()
    student.click(student.on("Trade-off", 3.5, 0.5))
    assert student.document.model.parameters["b"] == approx(3.5, abs=0.02)
    student.open("two-traits")
    student.click(student.on("Fitness landscape", 0.5, 3.2))
    assert (student.document.model.parameters["E"], len(student.document.model.variables)) == (approx(0.5, abs=0.01), 3)


@pytest.mark.parametrize(
    "text",
    [
        "classes: a",
        "A[1,1] = r; r = 2",
        "A[2,1] = r; r = 1",
        "A[i,i] = r for i in 1..12; r = 1",
        "A[i,j] = r/(i + j) for i in 1..9, j in 1..9; r = 1e100",
        "A[1,2] = 1e-200 r; A[2,1] = 1e-100; r = 1",
        "lx[1] = r, mx[1] = 0; r = 0",
    ],
)
def test_awkward_matrices_paint_on_every_page(student, text):
    student.controller.session.open(Opened(Document(text)))
    for action in student.window.stage.page_actions.values():
        if action.isVisible():
            action.trigger()
            assert student.words("Your answer" if student.content.algebra else "Sensitivity")
            assert not student.window.grab().isNull()


def test_no_number_loses_digits_when_the_projector_is_switched_on(student):
    student.open("life-table")
    student.press("F9")
    student.picture()
    table = student.window.stage.matrix.matrix
    assert table.columnWidth(2) > table.fontMetrics().horizontalAdvance("0.4048") + 8
