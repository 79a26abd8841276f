"""The way in: a first launch, the gallery by mouse and by key, and later launches."""

import gc

import numpy as np
import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from build_spec.gallery_pictures import pictures_of
from ecolab import locations
from ecolab.cli import commands
from ecolab.cli.main import main
from ecolab.document import format
from ecolab.files import catalogue, gallery_index, opening
from ecolab.ui.shell import application, last_model
from tests.ui.conftest import LEFT, PLAIN, Student


@pytest.fixture
def launch(qtbot, qapp):
    """Each launch closes the one before."""
    running = []

    def close():
        while running:
            student = running.pop()
            student.window.files.may_discard = lambda: True
            student.window.close()
            student.window.deleteLater()
            qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            assert not student.errors

    def start(source=None):
        close()
        application.prepare(qapp)
        window = application.open_window(source and opening.open_source(source))
        window.resize(1366, 740)
        window.activateWindow()
        qtbot.waitUntil(window.isActiveWindow)
        running.append(Student(qtbot, window))
        return running[0]

    yield start
    close()
    gc.enable()


def gallery(student):
    QApplication.processEvents()
    assert student.window.way_in.is_open and not student.canvas.isVisible()
    return student.window.way_in.gallery


def link(student, words):
    return next(link for link in gallery(student).side.links if link.accessibleName().startswith(words))


def focused():
    return QApplication.focusWidget().accessibleName()


def test_one_click_reaches_a_portrait_and_the_next_launch_resumes_it(launch):
    gallery(launch())
    student = launch()  # nothing was picked, so it is still a first launch
    card = gallery(student).grid.cards[0]
    assert card.accessibleName() == "Why do hares and lynx cycle? Lotka–Volterra predation"
    assert {card.entry.name for card in gallery(student).grid.cards} == set(catalogue.entries())
    student.click(card)
    assert student.picture() and student.content.document.title == "Lotka–Volterra predation"
    assert student.canvas.hasFocus() and student.window.dock.isVisible() and student.window.panel.isVisible()
    assert student.window.panel.width() >= 300 and student.window.dock.width() >= 300
    assert student.window.windowTitle().startswith("Lotka–Volterra predation")
    student = launch()
    assert (student.window.way_in.gallery, student.document.title) == (None, "Lotka–Volterra predation")
    assert launch("sir").document.title == "SIR epidemic"


def test_a_double_click_on_a_picture_changes_nothing_in_its_model(launch):
    student = launch()
    place = student.place(gallery(student).grid.cards[1])
    QTest.mouseDClick(student.window.windowHandle(), LEFT, PLAIN, place)
    assert student.content.document.title == "Logistic growth" and not student.controller.session.modified


def test_the_keyboard_alone_finds_and_opens_a_model(launch):
    student = launch()
    cards = gallery(student).grid.cards
    for keys, index in (("Down", 0), ("Right", 1), ("Down", 5), ("Left", 4), ("End", -1), ("Home", 0)):
        student.press(keys)
        assert cards[index].hasFocus() and not cards[index].visibleRegion().isEmpty()
    student.press("Tab")
    assert focused() == "Take the five-minute tour"
    student.press("Down")
    assert focused() == "Type your own model"
    for letter in "desease":
        student.type(letter)
    assert (
        len(gallery(student).grid.cards)
        == sum(card.isVisible() for card in student.window.findChildren(type(cards[0])))
        == 5
    )
    student.press("Down", "Right", "Return")
    assert student.document.title == "SIR with births"
    student.press("Ctrl+Shift+K")
    student.type("xylophone\n")
    assert not gallery(student).grid.cards
    student.press("Esc")
    student.type("michealis\n")
    assert student.document.title == "Michaelis–Menten enzyme"


def test_the_way_back_leaves_the_work_and_the_panels_as_they_were(launch):
    student = launch("lotka-volterra")
    student.click((5.0, 4.0))
    student.window.dock.hide()
    document = student.document
    student.click(student.window.panel.all_models)
    student.press("Ctrl+R", "Ctrl+E", "Down", "Ctrl+Z", "Shift+Del")
    student.click(link(student, "‹ Back to Lotka"))
    assert student.document is document and student.window.isWindowModified()
    assert student.canvas.isVisible() and not student.window.dock.isVisible()
    student.press("Ctrl+Shift+K", "Esc", "Ctrl+Z")
    assert not student.controller.session.modified


def test_alt_opens_a_menu_on_either_side(launch):
    student = launch()
    for _ in range(2):
        QTest.keyClick(student.window.windowHandle(), Qt.Key.Key_V, Qt.KeyboardModifier.AltModifier)
        menu = QApplication.activePopupWidget()
        assert menu.title() == "&View" and (len(menu.actions()) == 2) == student.window.way_in.is_open
        menu.close()
        student.open("sir")


def test_the_tour_a_lab_and_a_model_of_ones_own(launch):
    student = launch()
    student.click(link(student, "Take the"))
    assert student.document.title == "A tour of EcoLab" and student.window.labs.panel.isVisible()
    student.press("Ctrl+Shift+K")
    student.click(link(student, "Reading a phase plane"))
    assert student.document.title == "Reading a phase plane" and not student.window.labs.panel.visibleRegion().isEmpty()
    student.press("Ctrl+Shift+K")
    student.click(link(student, "Type your own"))
    assert student.window.panel.editor.box.hasFocus() and not student.window.labs.panel.isVisible()


def test_a_file_is_resumed_and_listed_by_its_plain_name_until_it_is_lost(launch, tmp_path):
    path = tmp_path / ("R&D &amp; " + "long" * 30 + ".ecolab")
    opening.save(opening.open_source("ricker").document, path)
    launch(path)
    student = launch()
    assert student.controller.session.path == path
    student.open("sir")
    student.press("Ctrl+Shift+K")
    recent = link(student, path.name)
    assert recent.shortcut().isEmpty() and recent.width() < gallery(student).side.width()
    student.click(recent)
    assert student.controller.session.path == path
    path.unlink()
    student = launch()
    student.click(link(student, path.name))
    assert gallery(student) and student.window.banner.isVisible() and student.errors.pop()


def test_a_table_is_not_resumed(launch, tmp_path):
    (path := tmp_path / "matrix.csv").write_text("0,2\n0.5,0.3\n")
    launch(path).window.close()
    assert last_model.resumed() is None


def test_unsaved_work_is_offered_above_the_gallery(launch):
    (folder := locations.settings_folder() / "recovery").mkdir(parents=True)
    work = format.dumps(opening.open_source("ricker").document)
    (folder / "lost.ecolab").write_text(f'# ["Mine", "", ""]\n{work}', "utf-8")
    student = launch()
    assert gallery(student) and student.window.recovery.isVisible()
    student.click(student.window.recovery.recover)
    assert student.document.title == "Ricker" and student.canvas.isVisible()


def test_a_lecturers_folder_comes_first(launch, tmp_path, monkeypatch):
    (tmp_path / "week 1.ecolab").write_text('format = 1\ntitle = "<b>Voles</b>"\nmodel = "N\' = -N"')
    monkeypatch.setenv("ECOLAB_FOLDER", str(tmp_path))
    student = launch()
    card = gallery(student).grid.cards[0]
    assert card.accessibleName() == "<b>Voles</b>" and not card.grab().isNull()
    student.click(card)
    assert student.document.title == "<b>Voles</b>"


def test_the_pictures_follow_the_theme_and_the_cards_the_width(launch):
    student = launch()
    grid = gallery(student).grid
    for theme, width, across in (("dark", 1024, 3), ("light", 1920, 6)):
        student.window.themes[theme].trigger()
        student.window.resize(width, 740)
        QApplication.processEvents()
        assert grid.cards[0].picture().toImage().pixelColor(0, 0).name() == student.controller.theme.paper
        assert sum(card.y() == grid.cards[0].y() for card in grid.cards) == across
        assert all(card.geometry().right() < grid.viewport().width() for card in grid.cards)


@pytest.mark.parametrize(("arguments", "is_named"), [([], False), (["sir"], True), (["--set", "K=3"], True)])
def test_only_a_bare_command_leaves_the_choice_to_the_window(monkeypatch, arguments, is_named):
    shown = []
    monkeypatch.setattr(application, "run", lambda opened, _fault: shown.append(opened is not None))
    monkeypatch.setattr(commands.system_libraries, "require_display", lambda: None)
    assert (main(arguments), shown) == (0, [is_named])


def test_every_model_has_its_question_and_its_pictures():
    """For a new model, add a line to resources/gallery/index.toml and run python -m build_spec.gallery_pictures."""
    entries = catalogue.entries().values()
    assert [entry.name for entry in entries if not gallery_index.question(entry).endswith("?")] == []
    wanted = {gallery_index.picture(entry, dark) for entry in entries for dark in (False, True)}
    assert set((locations.resources() / "gallery").glob("*/*.png")) == wanted
    assert max(path.stat().st_size for path in wanted) < 25_000


def test_the_script_still_draws_the_shipped_picture(qapp):
    def grey(image):
        small = image.scaled(56, 32, mode=Qt.TransformationMode.SmoothTransformation)
        small = small.convertToFormat(QImage.Format.Format_Grayscale8)
        return np.frombuffer(small.constBits(), np.uint8).astype(float)

    entry = catalogue.entries()["lotka-volterra"]
    for dark, image in pictures_of(entry).items():
        assert np.corrcoef(grey(image), grey(QImage(str(gallery_index.picture(entry, dark)))))[0, 1] > 0.7
