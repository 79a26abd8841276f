import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QImageReader
from PySide6.QtWidgets import QApplication

from ecolab.document import lab_progress
from ecolab.document.document import Document
from ecolab.files.opening import Opened
from ecolab.labs import course
from ecolab.model.text import parser
from ecolab.workspace import quick_fixes


def lines_of(student):
    equations = student.window.panel.equations
    assert student.content
    student.qtbot.waitUntil(lambda: equations.ready, timeout=60_000)
    QApplication.processEvents()
    return equations.lines


def open_text(student, text):
    student.controller.session.open(Opened(Document(text)))
    return lines_of(student)


def test_an_equation_is_pointed_at_and_edited_where_it_stands(student):
    original, box, session = student.document, student.window.panel.equations.box, student.controller.session
    prey, predators = lines_of(student)
    for line, part, words in ((prey, 4, "A loss to prey"), (predators, 2, "A gain to predators")):
        student.hover((line, line.boxes_of_parts()[part][0].center().toPoint()))
        assert (line.lit, line.meaning.title) == (part, words)
    left, growth, one, crowding, eaten = (boxes[0] for boxes in prey.boxes_of_parts())
    assert left.right() < growth.left() < one.left() < crowding.left() < growth.right() < eaten.center().x()

    student.click(predators)
    assert box.field.toPlainText() == "P' = P (σ N/(A + N) - μ)  # predators"
    student.type(" - 0.1 P")
    assert any(np.allclose(each.at, (2, 4 / 3)) for each in student.scene.equilibria.isolated)
    student.press("Esc")
    assert (student.document, session.undo_label, session.redo_label, box.isVisible()) == (original, None, None, False)

    student.press("Return")
    student.type(" - h P\n")
    assert (
        "'h' is not defined" in box.message.text() and student.content.model.system.rates == original.model.system.rates
    )
    student.click(box.offers[0])
    assert "h" in student.window.panel.parameters.rows and "- h P  # predators" in student.document.text
    assert student.document.starts == original.starts and not box.isVisible()
    student.press("Ctrl+Z")
    assert (student.document, session.undo_label) == (original, None)

    student.click(lines_of(student)[0])
    student.type(" + (")
    student.click((5, 2))
    assert box.isVisible() and "never closed" in box.message.text()
    student.click(box.field)
    student.press("Esc")
    assert (student.document.text, student.document.draft, len(student.document.starts)) == (original.text, None, 3)


def test_each_kind_of_statement_gives_its_own_text(student):
    equations = student.window.panel.equations
    statements = [
        "x' = -x",
        "y' = x -  # made\n  f(y) - q",
        "z[i]' = -i z[i] for i in 1..3  # many",
        "u -> u + 1, v -> v - 1 at v",
        "f(s) = s^2",
        "q = x y",
    ]
    text = "k = 2, {}, m = 1\n{}\n{}\n{}; {}; {}  # shared\n".format(*statements)
    open_text(student, text)
    student.window.panel.edit_button.setFocus()
    student.press("Tab")
    for statement in statements:
        student.press("Return")
        assert equations.box.field.toPlainText() == statement
        student.press("Return", "Down")
    student.click(equations.lines[0])
    student.type(" + k  # hares")
    student.click((student.window.panel, QPoint(3, student.window.panel.height() - 3)))
    assert not equations.box.isVisible()
    assert student.document.model.system.variables[0].title == "hares"
    assert student.document.model.parameters == {"k": 2, "m": 1}
    student.click(open_text(student, "N(t+1) = 2 N")[0])
    student.type(" (1 - N)")
    assert student.content.entries[-1].choose(student.document).selection.equilibrium == (0.5,)


def test_a_slider_plays_and_the_text_follows(student, monkeypatch):
    panel, original, drawn, taken = student.window.panel, student.document, set(), []
    row, box = panel.parameters.rows["K"], panel.editor.box
    student.press("Ctrl+E")
    student.press("Down", "Down", "End", "Left")
    student.controller.content_changed.connect(lambda: drawn.add(student.controller.content.model.parameters["K"]))
    student.controller.document_changed.connect(lambda: taken.append(student.document.model.parameters["K"]))
    with monkeypatch.context() as patch:
        patch.setattr(parser, "read_outline", None)  # so that reading the model again would fail
        row.track.setFocus()
        student.press("Space")
        student.qtbot.waitUntil(lambda: len(taken) > 3, timeout=30_000)
        student.click(row.play)
    assert student.content and taken == sorted(taken) and set(taken) <= drawn
    assert box.toPlainText() == original.text.replace("K = 6", f"K = {taken[-1]:g}")
    cursor = box.textCursor()
    assert cursor.block().text()[cursor.positionInBlock() :] == "y"
    student.press("Ctrl+Z")
    assert (student.document, box.toPlainText()) == (original, original.text)
    panel.commands[-1].trigger()
    assert panel.parameters.player.playing == "K"
    student.type("0.3\n", panel.parameters.rows["μ"].value)
    assert not panel.parameters.player.playing and not panel.commands[-1].isChecked()


def test_a_lab_keeps_its_locks(student):
    panel = student.window.panel
    student.open("lab-tour")
    steps = (course.go_to(student.document, place + 1) for place in range(len(student.document.lab.steps)))
    student.controller.session.change(next(step for step in steps if "K" in lab_progress.locked(step)), "turn")
    student.click(lines_of(student)[0])
    panel.parameters.player.toggle("K")
    assert not panel.equations.box.isVisible() and not panel.parameters.player.playing


def test_a_run_is_saved_as_an_animation_and_can_be_cancelled(student, tmp_path, monkeypatch):
    exports, original, path = student.window.exports, student.document, tmp_path / "run.gif"
    monkeypatch.setattr(student.window.files, "ask_where", lambda *_: path)
    exports.animation.trigger()
    dialog = exports.animation_dialog
    dialog.size_menu.setCurrentText("Small, 640 × 480")
    student.type("3\n", dialog.first)
    student.type("3\n", dialog.last)
    assert not dialog.save.isEnabled() and "nothing would move" in dialog.message.text()
    student.type("6\n", dialog.last)
    dialog.save.click()
    student.qtbot.waitUntil(lambda: dialog.progress.value() > 0, timeout=60_000)
    dialog.cancel.click()
    exports.animation.trigger()
    student.qtbot.waitUntil(lambda: not dialog.preview.pixmap().isNull(), timeout=60_000)
    assert not list(tmp_path.glob("*.gif")) and not list(tmp_path.glob(".ecolab*"))
    student.type("3\n", dialog.first)
    student.type("6\n", dialog.last)
    dialog.seconds.setValue(1)
    dialog.save.click()
    student.qtbot.waitUntil(lambda: not dialog.isVisible(), timeout=60_000)
    reader = QImageReader(str(path))
    frames = [
        np.frombuffer((image := reader.read()).constBits(), np.uint8).reshape(image.height(), -1, 4).astype(int)
        for _ in range(20)
    ]
    cycle = list(bytes.fromhex(student.controller.theme.cycle[1:]))[::-1]
    on_the_cycle = [(abs(frame[100:, :, :3] - cycle).max(axis=2) < 12).sum() for frame in frames]
    assert on_the_cycle[0] == 0 and on_the_cycle[-1] > 300  # the Hopf point is at K = 14/3
    assert (frames[0][-25:] == frames[-1][-25:]).all() and (frames[0][:44] != frames[-1][:44]).any()
    assert student.document is original


MOOSE = """dMoose/dt = r*Moose*(1 - Moose/K) - a*Moose*Wolves
dWolves/dt = e*a*Mose*Wolves - d*Wolves
r = 0.25 per year
K = 2000 moose
a = 0.006; e = 0.05; d = 0.3"""


def test_each_fault_is_shown_at_its_line_and_mended_by_the_first_button(student):
    panel, veil = student.window.panel, student.window.stage.veil
    student.click(panel.edit_button)
    student.type("x' = -x\ny' = (x - y)", panel.editor.box)
    assert not veil.isVisible()
    student.type(MOOSE, panel.editor.box)
    assert not veil.isVisible()
    student.qtbot.waitUntil(veil.isVisible)
    assert panel.editor.message.text().startswith("Line 3: this is not model text")
    student.click(panel.editor.offers[0])
    assert panel.editor.message.text().startswith("Line 2: the name 'Mose' is not defined. Did you mean 'Moose'?")
    assert student.content and veil.isVisible()
    student.click(panel.editor.offers[0])
    assert (student.document.draft, "e*a*Moose*Wolves" in student.document.text, veil.isVisible()) == (
        None,
        True,
        False,
    )

    student.click(panel.edit_button)
    student.qtbot.waitUntil(lambda: len(lines_of(student)[0]._lines) > 1)  # broken afresh for the narrower panel
    assert len({line.scale_at(line.width()) for line in lines_of(student)}) == 1
    assert len({line.scale_at(200) for line in lines_of(student)}) == 1
    student.click(lines_of(student)[1])
    student.type(" - Wolvs^2")
    assert student.content
    student.click(panel.equations.box.offers[0])
    assert (student.document.draft, "- Wolves^2" in student.document.text) == (None, True)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Hare' = -Hare\nHaer(0) = 2  # Haer", "Hare' = -Hare\nHare(0) = 2  # Haer"),
        ("Hare' = -Hare\nHares in [0, 2]", "Hare' = -Hare\nHare in [0, 2]"),
        ("N' = growht N - growht\ngrowth = 1", "N' = growth N - growth\ngrowth = 1"),
        ("N' = sqrtt(N)", "N' = sqrt(N)"),
        ("N' = -n", "N' = -N"),
    ],
)
def test_every_did_you_mean_has_its_yes(typed, meant):
    error, fixes = quick_fixes.diagnose(typed)
    assert "Did you mean" in str(error)
    assert fixes[0].apply(typed) == meant


def test_a_visit_to_another_page_is_no_change(student, tmp_path):
    open_text(student, "N' = r N (1 - N) - N P\nP' = N P - P/2\nr = 1")
    session, pages = student.controller.session, student.window.stage.page_actions
    session.save(tmp_path / "mine.ecolab")
    for page in ("bifurcation", "portrait"):
        assert student.content
        pages[page].trigger()
        assert session.modified == student.window.isWindowModified() == (page != "portrait")
    for value in (2, 1):
        student.type(f"{value}\n", student.window.panel.parameters.rows["r"].value)
        assert session.modified == (value != 1)
    student.type("77\n", student.window.stage.bar.until)
    assert session.modified
