import gc
import threading

import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ecolab.files import opening
from ecolab.ui.shell import application

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class Student:
    """Works the window through the events that a mouse and a keyboard send to it."""

    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.controller = qtbot, window, window.controller
        self.canvas = window.stage.canvas
        self.errors = []
        self.controller.failed.connect(self.errors.append)

    @property
    def document(self):
        return self.controller.document

    @property
    def content(self):
        """Once it has caught up and been painted."""
        for _ in range(2):  # it may change the layout, which asks for another
            self.qtbot.waitUntil(lambda: self.controller.up_to_date, timeout=60_000)
            QApplication.processEvents()
        return self.controller.content

    @property
    def scene(self):
        """The geometry of the phase plane."""
        return self.content.result

    def place(self, target):
        """In the window: of a state on the plane, the middle of a widget, or a (widget, point)."""
        if isinstance(target, tuple) and not hasattr(target[0], "mapTo"):
            assert self.content
            target = self.canvas, self.canvas.layouts[0].position_of(target).toPoint()
        widget, point = target if isinstance(target, tuple) else (target, target.rect().center())
        return widget.mapTo(self.window, point)

    def on(self, plot, x, y):
        """A target on one of the page's plots."""
        assert self.content
        return self.canvas, self.canvas.layout_of(plot).position_of((x, y)).toPoint()

    def words(self, tab="Summary"):
        pages = self.window.dock.tabs
        self.picture()
        pages.bar.setCurrentIndex(list(self.content.tabs).index(tab))
        self.qtbot.waitUntil(lambda: pages.sheet.ready, timeout=60_000)
        return " ".join(item.content for item in pages.sheet.page)

    def hover(self, target):
        for offset in (QPoint(1, 0), QPoint()):
            QTest.mouseMove(self.window.windowHandle(), self.place(target) + offset)

    def click(self, target, modifier=PLAIN):
        QTest.mouseClick(self.window.windowHandle(), LEFT, modifier, self.place(target))

    def drag(self, start, end, modifier=PLAIN, midway=lambda: None):
        handle, first, last = self.window.windowHandle(), self.place(start), self.place(end)
        QTest.mousePress(handle, LEFT, modifier, first)
        for step in range(1, 7):
            self.qtbot.wait(15)  # so that frames arrive during the drag
            QTest.mouseMove(handle, first + (last - first) * (step / 6))
        midway()
        QTest.mouseRelease(handle, LEFT, modifier, last)

    def draw(self, states):
        handle, places = self.window.windowHandle(), [self.place(tuple(state)) for state in states]
        QTest.mousePress(handle, LEFT, PLAIN, places[0])
        for place in places[1:]:
            QTest.mouseMove(handle, place)
        QTest.mouseRelease(handle, LEFT, PLAIN, places[-1])

    def press(self, *keys):
        for key in keys:
            QTest.keySequence(QApplication.focusWidget() or self.window, key)

    def type(self, text, into=None):
        if into:
            into.setFocus()
            into.selectAll()
        for index, line in enumerate(text.split("\n")):
            if index:
                QTest.keyClick(into or QApplication.focusWidget(), Qt.Key.Key_Return)
            QTest.keyClicks(into or QApplication.focusWidget(), line)

    def open(self, name):
        self.window.files.open_model(name)
        return self.content

    def picture(self):
        for _ in range(2):  # findings may lengthen the legend, which asks for another frame
            self.qtbot.waitUntil(lambda: self.content and self.controller.at_rest, timeout=30_000)
        return self.canvas.grab().toImage()


@pytest.fixture
def student(qtbot, qapp):
    application.prepare(qapp)
    window = application.open_window(opening.open_source("rosenzweig-macarthur"))
    window.resize(1366, 740)
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    student = Student(qtbot, window)
    assert student.content
    yield student
    window.files.may_discard = lambda: True
    window.close()
    window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.enable()
    assert not student.errors
    qtbot.waitUntil(lambda: not any(thread.name == "ecolab worker" for thread in threading.enumerate()), timeout=20_000)
