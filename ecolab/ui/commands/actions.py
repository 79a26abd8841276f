"""Declares commands in one place each: menu entry, shortcut, tooltip and effect."""

import html
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TypeVar

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from ecolab.ui.theme import Theme
from ecolab.ui.widgets import basic

Value = TypeVar("Value")
Shortcut = str | QKeySequence.StandardKey


def command(
    owner: QWidget,
    text: str,
    effect: Callable[[], object] | None = None,
    *shortcuts: Shortcut,
    short: str = "",
    tip: str = "",
    icon: str = "",
) -> QAction:
    """`short` is its text on a button, and `tip` a line on what it does."""
    action = QAction(text, owner)
    keys: dict[str, QKeySequence] = {}
    for shortcut in shortcuts:
        found = [QKeySequence(shortcut)] if isinstance(shortcut, str) else QKeySequence.keyBindings(shortcut)
        keys.update({key.toString(): key for key in found})
    action.setShortcuts(list(keys.values()))
    action.setIconText(short or action.iconText())
    describe(action, icon, tip)
    if effect:
        action.triggered.connect(lambda: effect())
    return action


def plain_name(action: QAction) -> str:
    return action.text().replace("&", "")


def describe(action: QAction, icon: str = "", tip: str = "", key: str = "") -> None:
    """Names its icon, if any, and gives it a tooltip: its name, its shortcut and what it does."""
    action.setProperty("icon_name", icon)
    action.setIconVisibleInMenu(False)
    key = key or action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    heading = f"<b>{html.escape(plain_name(action))}</b>" + (f"&nbsp; ({html.escape(key)})" if key else "")
    action.setToolTip(f"<p style='white-space: pre'>{heading}" + (f"<br>{html.escape(tip)}</p>" if tip else "</p>"))


def show_icons(actions: Iterable[QAction], theme: Theme) -> None:
    for action in actions:
        if name := action.property("icon_name"):
            action.setIcon(basic.icon(name, theme.ink))


def switch(
    owner: QWidget,
    text: str,
    effect: Callable[[bool], object] | None = None,
    *shortcuts: Shortcut,
    short: str = "",
    tip: str = "",
    icon: str = "",
) -> QAction:
    """A command that is on or off. Its effect follows the user's act, not a change made by the program."""
    action = command(owner, text, None, *shortcuts, short=short, tip=tip, icon=icon)
    action.setCheckable(True)
    if effect:
        action.triggered.connect(lambda checked: effect(checked))
    return action


def offer(menu: QMenu, choices: Mapping[Value, str], current: Value, pick: Callable[[Value], object]) -> None:
    """Fills a menu afresh with the texts of these choices, and ticks one."""
    menu.clear()
    for value, text in choices.items():
        action = menu.addAction(text, partial(pick, value))
        action.setCheckable(True)
        action.setChecked(value == current)


def fill(menu: QMenu, entries: Sequence[QAction | QMenu | None]) -> QMenu:
    """None is a separator."""
    for entry in entries:
        if entry is None:
            menu.addSeparator()
        elif isinstance(entry, QMenu):
            menu.addMenu(entry)
        else:
            menu.addAction(entry)
    return menu
