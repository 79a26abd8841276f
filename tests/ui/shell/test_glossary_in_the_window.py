import math
import re

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from ecolab import locations
from ecolab.ui.glossary.callout import callout_of
from ecolab.ui.glossary.dialog import Glossary


def said(student, target):
    student.picture()
    student.hover(target)
    student.qtbot.waitUntil(lambda: bool(callout_of(student.window) and callout_of(student.window).isVisible()))
    return callout_of(student.window).meaning


def test_the_headline_follows_a_slider_to_the_closed_form(student):
    title = student.window.dock.tabs.headline.title
    student.picture()
    assert title.text().startswith("Prey and predators cycle for ever")
    student.type("3\n", student.window.panel.parameters.rows["K"].value)
    student.picture()
    assert title.text() == f"Prey settle at 1.333, and predators at {(1 - 4 / 9) * (2 + 4 / 3) / 2:.4f}."


def test_an_eigenvalue_says_how_fast_a_disturbance_doubles_and_a_click_opens_its_entry(student):
    student.picture()
    numbers = student.window.dock.tabs.equilibria.linearised.numbers
    target = numbers, numbers.box_of("eigenvalues").center().toPoint()
    trace = 0.4 * (1 - 14 / 3 / 6)
    assert f"doubles every {2 * math.log(2) / trace:.3g} units" in said(student, target).words
    student.click(target)
    glossary = student.window.findChild(Glossary)
    assert glossary.isVisible() and glossary.term == "eigenvalue" and not callout_of(student.window).isVisible()
    glossary.close()


def test_a_right_click_on_a_nullcline_leads_to_its_entry(student):
    place = student.on("Phase plane", 4 / 3, 2.8)
    assert said(student, place).term == "nullcline"
    QTest.mouseClick(student.window.windowHandle(), Qt.MouseButton.RightButton, pos=student.place(place))
    menu = next(menu for menu in student.canvas.findChildren(QMenu) if menu.isVisible())
    QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(menu.actions()[0]).center())
    assert student.window.findChild(Glossary).term == "nullcline"
    student.window.findChild(Glossary).close()


def test_the_keyboard_reaches_the_words_on_the_screen_and_any_other(student):
    student.picture()
    student.press("F2")
    glossary = student.window.findChild(Glossary)
    student.qtbot.waitUntil(glossary.isActiveWindow)
    listed = [glossary.terms.item(row).text() for row in range(glossary.terms.count())]
    on_screen = listed[: listed.index("All words")]
    assert {"saddle", "Jacobian", "limit cycle", "nullcline"} <= set(on_screen) and "elasticity" not in on_screen
    first = glossary.term
    QTest.keyClick(glossary.search, Qt.Key.Key_Down)
    assert glossary.term == on_screen[on_screen.index(first) + 1]
    student.type("isocline", glossary.search)
    assert "neither grows nor shrinks" in glossary.page.toPlainText()
    QTest.keyClick(glossary.search, Qt.Key.Key_Escape)
    assert not glossary.isVisible()


def test_every_picture_of_the_manual_is_there_and_is_one_that_the_script_takes():
    from build_spec.manual_pictures import SCENES

    pages = " ".join(page.read_text("utf-8") for page in locations.manual().glob("*.md"))
    shown = set(re.findall(r"\(pictures/([\w-]+)\.png\)", pages))
    assert shown == set(SCENES) == {path.stem for path in (locations.manual() / "pictures").iterdir()}
