"""Tab follows the page as it is laid out. Qt's own order is that of making, and sliders are made last."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QScrollArea, QWidget


def _in_reading_order(widgets: list[QWidget]) -> list[QWidget]:
    rows: list[list[QWidget]] = []
    for widget in sorted(widgets, key=QWidget.y):
        if not rows or all(widget.y() > other.geometry().bottom() for other in rows[-1]):
            rows.append([])
        rows[-1].append(widget)
    return [widget for row in rows for widget in sorted(row, key=QWidget.x)]


def stops(widget: QWidget) -> list[QWidget]:
    children = widget.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly)
    # A dock behind another's tab counts as visible, and is only moved out of the window.
    shown = [
        child
        for child in children
        if child.isVisible() and not child.isWindow() and child.geometry().intersects(widget.rect())
    ]
    inner = [stop for child in _in_reading_order(shown) if child.isEnabled() for stop in stops(child)]
    takes_tab = widget.focusPolicy().value & Qt.FocusPolicy.TabFocus.value and not widget.focusProxy()
    long_page = isinstance(widget, QScrollArea) and widget.verticalScrollBar().maximum() and not inner
    return [widget, *inner] if takes_tab or long_page else inner


def step(window: QWidget, forward: bool) -> bool:
    """False if the focus is not at any stop."""
    order = stops(window)
    if (here := window.focusWidget()) is None or here not in order:
        return False
    reason = Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason
    order[(order.index(here) + (1 if forward else -1)) % len(order)].setFocus(reason)
    return True
