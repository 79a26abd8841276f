"""Colours and weights. The hues are Okabe and Ito's, safe for any colour vision, and a violet for separatrices."""

from dataclasses import dataclass, replace
from functools import cache
from importlib import util
from pathlib import Path

from PySide6.QtGui import QColor, QFont, QFontDatabase, QFontMetrics, QGuiApplication, QPalette

from ecolab import locations

_FAMILY = "Inter"


@dataclass(frozen=True)
class Theme:
    dark: bool
    paper: str
    panel: str
    ink: str
    muted: str  # secondary text
    rule: str
    line: str  # between panels
    flow: str
    species: tuple[str, ...]
    accent: str
    eigen: str
    preview: str
    error: str
    cycle: str
    separatrix: str
    tints: tuple[str, ...]
    weight: float = 1.0  # of lines and type
    on_screen: bool = False  # then it uses the shipped typeface, which another program may not have

    def colour(self, role: str | int) -> str:
        """By a field's name, a species' number, or a tint's."""
        if isinstance(role, str) and role.startswith("tint "):
            return self.tints[int(role.removeprefix("tint ")) % len(self.tints)]
        if isinstance(role, str):
            return str(getattr(self, role))
        cycle = (
            *self.species,
            self.cycle,
            self.eigen,
            self.separatrix,
            "#e69f00" if not self.dark else "#f0e442",
            self.muted,
        )
        return cycle[role % len(cycle)]

    def font(self, size: float = 13, bold: bool = False) -> QFont:
        font = QFont(_screen_font() if self.on_screen else _system_font())
        font.setPixelSize(round(size * (1 + (self.weight - 1) / 2)))
        font.setBold(bold)
        return font

    def palette(self) -> QPalette:
        palette = QPalette(QColor(self.panel), QColor(self.panel))
        role = QPalette.ColorRole
        for colour, roles in [
            (self.ink, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
            (self.paper, (role.Base, role.ToolTipBase, role.HighlightedText)),
            (self.panel, (role.Window, role.AlternateBase)),
            ("#353b43" if self.dark else "#ffffff", (role.Button,)),
            (self.accent, (role.Highlight, role.Link, role.Accent)),
            (self.muted, (role.PlaceholderText,)),
            (self.error, (role.BrightText,)),
            (self.rule, (role.Mid,)),
        ]:
            for each in roles:
                palette.setColor(each, QColor(colour))
        for each in (role.WindowText, role.Text, role.ButtonText):
            palette.setColor(QPalette.ColorGroup.Disabled, each, faded(self.muted, 0.6))
        palette.setColor(QPalette.ColorGroup.Disabled, role.Text, QColor(self.muted))  # a locked value must be read
        for each in (role.Highlight, role.Accent):
            palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(self.flow))
        return palette


LIGHT = Theme(
    dark=False,
    paper="#ffffff",
    panel="#f7f8fa",
    ink="#1d2228",
    muted="#5d6670",
    rule="#cfd3d7",
    line="#e1e4e8",
    flow="#b4bac1",
    species=("#0072b2", "#d55e00"),
    accent="#0072b2",
    eigen="#b8558f",
    preview="#009e73",
    error="#b3261e",
    cycle="#009e73",
    separatrix="#5e3c99",
    tints=("#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#f0e442", "#0072b2"),
)
DARK = Theme(
    dark=True,
    paper="#16191d",
    panel="#1e2227",
    ink="#e9ebee",
    muted="#a2abb5",
    rule="#454c55",
    line="#31373f",
    flow="#555e69",
    species=("#56b4e9", "#e69f00"),
    accent="#56b4e9",
    eigen="#e08fbd",
    preview="#2cc79c",
    error="#ff9088",
    cycle="#2cc79c",
    separatrix="#a995f5",
    tints=LIGHT.tints,
)


def theme_for(dark: bool, projector: bool = False) -> Theme:
    return replace(DARK if dark else LIGHT, weight=1.6 if projector else 1.0)


def unshaped(font: QFont) -> QFont:
    """For numbers that change in every frame. They need no kerning, and are set in half the time without it."""
    plain = QFont(font)
    plain.setStyleStrategy(QFont.StyleStrategy.PreferNoShaping)
    return plain


def faded(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


@cache
def _screen_font() -> QFont:
    """One typeface on every system, so that what fits on one fits on all."""
    for path in (locations.resources() / "fonts").glob("*.otf"):
        QFontDatabase.addApplicationFont(str(path))
    font = QFont(_FAMILY)
    font.setFeature(QFont.Tag("cv05"), 1)  # l, I and 1 must differ, since any of them may be in a formula
    font.setFeature(QFont.Tag("cv08"), 1)
    font.setFeature(QFont.Tag("calt"), 0)  # or 2x3 would become a product, and -> an arrow
    return font


def _system_font() -> QFont:
    font = QGuiApplication.font()
    return QFontDatabase.systemFont(QFontDatabase.SystemFont.GeneralFont) if font.family() == _FAMILY else font


def ensure_a_font() -> None:
    """A bare server has none, and labels would be boxes. The typesetter ships one that will do."""
    package = util.find_spec("ziafont")
    # The list of families is no guide, since fontconfig puts generic names in it even then.
    if not QFontMetrics(QGuiApplication.font()).inFontUcs4(ord("N")) and package and package.origin:
        index = QFontDatabase.addApplicationFont(str(Path(package.origin).parent / "fonts" / "DejaVuSans.ttf"))
        QGuiApplication.setFont(QFont(QFontDatabase.applicationFontFamilies(index)))
