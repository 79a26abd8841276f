"""The window's place on the screen, and the widths of its side panels."""

from PySide6.QtCore import QByteArray, QRect, QSettings, QSize
from PySide6.QtWidgets import QWidget

_TITLE_BAR = 28  # not known until the window is shown
_USUAL, _SMALLEST = QSize(1366, 820), QSize(950, 520)
# For a window at least this wide: the model's panel, the same while its text is edited, the analysis, and a lab.
_WIDTHS = {1700: (370, 520, 420, 480), 1200: (300, 420, 330, 385), 0: (260, 380, 290, 330)}
_NARROWEST_PANEL = 250


def restore(window: QWidget, settings: QSettings) -> None:
    """Where it was last, or else over most of the screen. That may have been another screen, and a larger one."""
    stored = settings.value("geometry")
    is_restored = isinstance(stored, QByteArray) and window.restoreGeometry(stored)
    room = window.screen().availableGeometry().adjusted(0, _TITLE_BAR, 0, 0)
    window.setMinimumSize(_SMALLEST.boundedTo(room.size()))  # or a crowded page could push it off the screen
    if not is_restored:
        window.resize((room.size() * 0.92).expandedTo(_USUAL).boundedTo(room.size()))
    elif not (window.isMaximized() or window.isFullScreen() or room.contains(window.geometry())):
        size = window.size().boundedTo(room.size())
        left = min(max(window.geometry().left(), room.left()), room.right() + 1 - size.width())
        top = min(max(window.geometry().top(), room.top()), room.bottom() + 1 - size.height())
        window.setGeometry(QRect(left, top, size.width(), size.height()))


def widths(window: int, *, editing: bool, in_a_lab: bool, projecting: bool) -> tuple[int, int]:
    """Of the panels on the left and on the right."""
    least = next(least for least in _WIDTHS if window >= least)
    panel, editor, analysis, lab = _WIDTHS[least]
    if in_a_lab and (projecting or not least):  # the lab cannot give way to the plot, so the sliders do
        panel = max(_NARROWEST_PANEL, round(0.85 * panel))
    elif projecting:
        panel, editor, analysis = (round(1.2 * width) for width in (panel, editor, analysis))
    return editor if editing else panel, lab if in_a_lab else analysis
