"""Formulas shrink with the panel while notes grow, so near a scroll bar's threshold two widths can seem right."""

import pytest
from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QApplication, QScrollArea


class Resizes(QObject):
    count = 0

    def eventFilter(self, _watched, event):
        self.count += event.type() == QEvent.Type.Resize
        return False


@pytest.mark.parametrize("name", ["lab-enrichment", "beddington-deangelis"])
def test_the_panel_settles_at_every_size_near_its_scroll_bar_s_threshold(student, name):
    student.open(name)
    student.qtbot.waitUntil(lambda: student.window.panel.equations.ready, timeout=60_000)
    (area,), resizes = student.window.panel.findChildren(QScrollArea), Resizes()
    area.widget().installEventFilter(resizes)
    for width in range(220, 300, 4):
        needed = area.widget().heightForWidth(width)
        for height in range(needed - 12, needed + 4, 2):
            area.setFixedSize(width, height)
            for _ in range(4):
                before = resizes.count
                QApplication.sendPostedEvents()
            assert resizes.count == before
            assert area.widget().height() >= area.widget().heightForWidth(area.widget().width())
