from PySide6.QtCore import QPoint, Qt

from ecolab.ui.editors.cell_table import CellTable, Wording


def test_every_cell_in_sight_is_filled_and_no_others_are_worded(qtbot):
    table, worded, labels = CellTable("Numbers"), set(), tuple(map(str, range(300)))

    def wording(row, column):
        worded.add((row, column))
        return Wording(f"{row},{column}", "", "", "black")

    qtbot.addWidget(table)
    table.fit(6, "299,299", stretch=False, scrolls=True)
    table.show_cells(labels, labels, wording, editable=False)
    table.show()
    for key in (Qt.Key.Key_PageDown, Qt.Key.Key_End, Qt.Key.Key_PageDown, Qt.Key.Key_Home):
        qtbot.keyClick(table, key)
        table.resize(table.width() + 40, table.height())
        for x in range(1, table.viewport().width(), 20):
            for y in range(1, table.viewport().height(), 10):
                if (index := table.indexAt(QPoint(x, y))).isValid():
                    assert index.data() == f"{index.row()},{index.column()}"
    assert max(column for _, column in worded) == 299
    assert len(worded) < 1000
