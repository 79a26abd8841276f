"""The note beside the pointer that says what is under it."""

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QToolTip, QWidget

from ecolab.explain.sentences.meaning import Meaning
from ecolab.ui.widgets.basic import as_tooltip


def point_at(widget: QWidget, meaning: Meaning | None, position: QPoint | None = None) -> None:
    """Call it as the pointer moves, with its position in the widget. None says that nothing is under it."""
    if meaning and position is not None:
        QToolTip.showText(widget.mapToGlobal(position), as_tooltip(f"{meaning.title}. {meaning.words}"), widget)
    else:
        QToolTip.hideText()
