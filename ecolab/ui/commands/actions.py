"""Declares commands in one place each: menu entry, shortcut, tooltip and effect."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TypeVar

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

Value = TypeVar("Value")
Shortcut = str | QKeySequence.StandardKey


def command(
    owner: QWidget,
    text: str,
    effect: Callable[[], object] | None = None,
    *shortcuts: Shortcut,
    short: str = "",
    tip: str = "",
) -> QAction:
    """`short` is its text on a button."""
    action = QAction(text, owner)
    keys: dict[str, QKeySequence] = {}
    for shortcut in shortcuts:
        found = [QKeySequence(shortcut)] if isinstance(shortcut, str) else QKeySequence.keyBindings(shortcut)
        keys.update({key.toString(): key for key in found})
    action.setShortcuts(list(keys.values()))
    action.setIconText(short or action.iconText())
    action.setIconVisibleInMenu(False)
    first = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    action.setToolTip(f"{tip or action.toolTip()} ({first})" if first else tip or action.toolTip())
    if effect:
        action.triggered.connect(lambda: effect())
    return action


def switch(
    owner: QWidget,
    text: str,
    effect: Callable[[bool], object] | None = None,
    *shortcuts: Shortcut,
    short: str = "",
    tip: str = "",
) -> QAction:
    """A command that is on or off. Its effect follows the user's act, not a change made by the program."""
    action = command(owner, text, None, *shortcuts, short=short, tip=tip)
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
