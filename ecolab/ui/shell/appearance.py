"""Chooses the theme, from the menu, the system and the window's size, and dresses the application in it."""

from dataclasses import replace
from string import Template

from PySide6.QtCore import QDir, QObject, QSettings, QSize, Qt, Signal
from PySide6.QtGui import QActionGroup, QColor
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu

from ecolab import locations
from ecolab.ui.commands.actions import fill, switch
from ecolab.ui.controller import Controller
from ecolab.ui.theme import Theme, theme_for

_LARGE = QSize(1700, 900)  # a window of this size has larger type
_CHOICES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}


def _mixed(ground: str, colour: str, share: float) -> str:
    first, second = QColor(ground), QColor(colour)
    pairs = (first.red(), second.red()), (first.green(), second.green()), (first.blue(), second.blue())
    return QColor(*(round(a + share * (b - a)) for a, b in pairs)).name()


def style_sheet(theme: Theme) -> str:
    return Template((locations.resources() / "controls.qss").read_text("utf-8")).substitute(
        vars(theme),
        raised=_mixed(theme.panel, theme.ink, 0.06) if theme.dark else theme.paper,
        hover=_mixed(theme.panel, theme.ink, 0.12 if theme.dark else 0.06),
        chosen=_mixed(theme.paper, theme.accent, 0.28 if theme.dark else 0.14),
        strong=_mixed(theme.accent, theme.ink, 0.3),
        faint=_mixed(theme.panel, theme.muted, 0.65),
        tick="tick-on-dark" if theme.dark else "tick-on-light",
    )


def _application() -> QApplication:
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    return application


class Appearance(QObject):
    resized = Signal()  # the type, so the panels need other widths

    def __init__(self, window: QMainWindow, controller: Controller, settings: QSettings) -> None:
        super().__init__(window)
        self._window, self._controller, self._settings = window, controller, settings
        group, chosen = QActionGroup(window), settings.value("theme", "system")
        self.themes = {key: group.addAction(switch(window, text, self._on_picked)) for key, text in _CHOICES.items()}
        self.themes[chosen if chosen in ("light", "dark") else "system"].setChecked(True)
        self.menu = fill(QMenu("T&heme", window), list(self.themes.values()))
        self.projector = switch(window, "Pro&jector mode", lambda _: self.refresh(), "F9")
        self._system = QApplication.styleHints().colorScheme()
        QApplication.styleHints().colorSchemeChanged.connect(self._on_system)
        self.refresh()

    def _on_picked(self, _checked: bool) -> None:
        self._settings.setValue("theme", next(key for key, action in self.themes.items() if action.isChecked()))
        self.refresh()

    def _on_system(self, scheme: Qt.ColorScheme) -> None:
        """EcoLab never sets Qt's colour scheme, which would hide the system's."""
        self._system = scheme
        self.refresh()

    def style_the_controls(self, theme: Theme) -> None:
        """The window asks for this once it is built. Building it under a style sheet would take twice as long."""
        QDir.setSearchPaths("icons", [str(locations.resources() / "icons")])
        _application().setStyleSheet(style_sheet(theme))

    def refresh(self) -> None:
        follows = self.themes["system"].isChecked()
        dark = self._system == Qt.ColorScheme.Dark if follows else self.themes["dark"].isChecked()
        theme, old = theme_for(dark, self.projector.isChecked()), self._controller.theme
        is_large = self._window.width() >= _LARGE.width() and self._window.height() >= _LARGE.height()
        theme = replace(theme, weight=theme.weight + (0.25 if is_large else 0), on_screen=True)
        if theme == old:
            return
        application = _application()
        application.setStyleSheet("")  # under a style sheet, widgets keep the palette and the font that they had
        application.setPalette(theme.palette())
        application.setFont(theme.font(13))
        if old.on_screen:
            self.style_the_controls(theme)
        self._controller.set_theme(theme)
        if theme.weight != old.weight:
            self.resized.emit()
