"""A switch or a menu for each option that a page declares."""

from functools import partial
from typing import Any

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from ecolab.document.document import Document
from ecolab.labs import course
from ecolab.pages.page import Option, Tool
from ecolab.pages.registry import PAGES, main_page_of, page_of
from ecolab.ui.commands.actions import offer, switch
from ecolab.ui.controller import Controller


class OptionCommands:
    def __init__(self, owner: QWidget, controller: Controller) -> None:
        self._controller = controller
        self.switches: dict[Option, QAction] = {}
        self.menus: dict[Option, QMenu] = {}
        self.layers: list[QAction] = []  # these go in one menu
        self.tools: list[QAction | QMenu] = []
        for page in PAGES:
            for option in page.options:
                if option.choices and option not in self.menus:
                    self.menus[option] = menu = QMenu(option.text, owner)
                    menu.aboutToShow.connect(partial(self._list_choices, option))
                    self.tools.append(menu)
                elif option.text and not option.choices and option not in self.switches:
                    action = switch(owner, option.text, partial(self.set, option), tip=option.tip)
                    self.switches[option] = action
                    (self.layers if Tool.LAYERS in page.tools else self.tools).append(action)

    def set(self, option: Option, value: Any) -> None:
        self._controller.edit("change what is shown", lambda document: option.set(document, value))

    def _list_choices(self, option: Option) -> None:
        assert option.choices
        document = self._controller.document
        choices, current = option.choices(document), option.of(document)
        offer(
            self.menus[option],
            choices,
            current if current in choices else next(iter(choices)),
            partial(self.set, option),
        )

    def show_document(self, document: Document) -> None:
        """Under a chart, the portrait's menus stay and its switches give up their room."""
        own, of_the_portrait = page_of(document).options, main_page_of(document).options
        for option, menu in self.menus.items():
            menu.menuAction().setVisible(option in own or option in of_the_portrait)
        for option, action in self.switches.items():
            action.setVisible(option in own or action in self.layers)
            action.setChecked(option.of(document))
            toggle = partial(option.set, value=not option.of(document))
            action.setEnabled(option.enabled(document.model.system) and course.allows(document, toggle))
