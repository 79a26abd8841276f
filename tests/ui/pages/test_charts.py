"""Bifurcation diagrams, outcome maps and communities in the real window."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from pytest import approx

import ecolab
from ecolab.analysis.ecology.community import community_of
from ecolab.document import format
from ecolab.document.document import Document
from ecolab.files.opening import Opened
from ecolab.pages.registry import TILT, pages_of
from ecolab.plot.marks import Arrows, Curve, Label
from ecolab.ui.panels import chart_panel


def turn_to(student, page):
    student.press(f"Ctrl+{list(pages_of(student.document)).index(page) + 1}")


def chart(student):
    panel = student.window.stage.chart
    student.qtbot.waitUntil(lambda: panel.at_rest, timeout=60_000)
    assert student.content
    return panel.canvas


def on_chart(student, x, y):
    view = chart(student)
    return view, view.layouts[0].position_of((x, y)).toPoint()


def test_the_cursor_is_the_slider_and_a_tick_leads_to_the_event(student):
    turn_to(student, "bifurcation")
    student.click(on_chart(student, 3, 8))
    assert student.document.model.parameters["K"] == approx(3, abs=0.02)
    track = student.window.panel.parameters.rows["K"].track
    assert [event.value for _, event in track.ticks] == approx([4 / 3, 14 / 3])
    student.click((track, QPoint(round(track.place_of(track.ticks[1][0])) + 2, 5)))
    assert student.document.model.parameters["K"] == approx(14 / 3, abs=1e-9)
    chosen = student.scene.chosen_equilibrium
    assert (chosen.eigenvalues.real.tolist(), chosen.stability, "Hopf" in chosen.basis) == ([0, 0], "stable", True)
    assert "supercritical Hopf" in student.window.dock.event_name.text()
    student.type("0.5\n", student.window.panel.parameters.rows["μ"].value)
    assert (student.scene.events, student.window.dock.event_name.isVisible()) == ((), False)
    chart(student)
    assert [event.value for _, event in track.ticks] == approx([2, 6])
    assert format.loads(format.dumps(student.document)) == student.document


def test_at_a_fold_there_is_one_semistable_equilibrium(student):
    student.open("spruce-budworm")
    turn_to(student, "bifurcation")
    chart(student)
    for event in student.controller.landmarks.events:
        student.click(on_chart(student, event.value, event.at[0]))
        assert sorted(entry.shape for entry in student.content.entries) == ["semistable", "stable", "unstable"]


def test_a_cycle_of_a_map_gets_its_events_verdict(student):
    student.controller.session.open(Opened(Document("x(t+1) = r x (1 - x); r = 3.82 in [3.81, 3.835]; x in [0, 1]")))
    turn_to(student, "bifurcation")
    chart(student)
    event = next(event for event in student.controller.landmarks.events if event.period == 3)
    student.click(on_chart(student, event.value, event.at[0]))
    student.picture()
    assert [entry.shape for entry in student.content.entries if entry.name == "3-cycle"] == ["semistable"]


def test_playing_shows_hysteresis_and_is_undone_in_one_step(student, monkeypatch):
    monkeypatch.setattr(chart_panel, "_ONE_WAY", 300)
    before = student.open("spruce-budworm").model.parameters["r"]
    turn_to(student, "bifurcation")
    chart(student)
    student.press("Space")
    student.qtbot.waitUntil(lambda: not student.window.stage.chart.play.isChecked(), timeout=30_000)
    up, down = (m.points for m in chart(student).layouts[0].plot.marks if isinstance(m, Curve) and m.width > 4)
    jumps = [line[np.nanargmax(np.abs(np.diff(line[:, 1]))), 0] for line in (down, up)]
    assert jumps == approx([event.value for event in student.controller.landmarks.events], abs=0.015)
    student.press("Ctrl+Z")
    assert student.document.model.parameters["r"] == before


def test_the_outcome_maps_point_sets_both_sliders(student):
    turn_to(student, "outcomes")
    assert {m.text for m in chart(student).layouts[0].plot.marks if isinstance(m, Label)} >= {
        "both, cycling",
        "prey only, steady",
    }
    student.drag(on_chart(student, 6, 0.4), on_chart(student, 3, 0.8))
    assert [student.document.model.parameters[name] for name in "Kμ"] == approx([3, 0.8], abs=0.02)


def test_a_projection_takes_starts_and_the_box_turns(student):
    student.open("may-leonard")
    menu = student.window.stage.views.variable_menus[1]
    menu.aboutToShow.emit()
    menu.actions()[2].trigger()
    middle = student.document.model.starts[0][1]
    student.click(student.on("Projection", 0.8, 0.6))
    student.type("1/4\n", student.window.stage.starts.boxes["x"])
    assert student.document.starts[-1] == approx((0.25, middle, 0.6), abs=0.01)
    assert sum(len(m.points) for m in student.content.plot("Projection").marks if isinstance(m, Arrows)) <= 2
    student.window.stage.setFocus()
    turn_to(student, "space")
    before = student.picture()
    student.drag(student.on("Three variables", 0.7, 0.7), student.on("Three variables", 0.9, 0.6))
    assert TILT.of(student.document) > 22
    assert student.picture() != before


def test_a_community_is_edited_in_its_grid(student):
    student.open("community")
    turn_to(student, "community")
    assert "Proven: globally stable" in student.words("Proof")
    before, editor = community_of(student.document.model), student.window.stage.community
    for place, text in (((1, 3), "-k/2"), ((1, 2), "0"), ((0, 1), "P")):
        student.click((editor.table.viewport(), editor.table.visualRect(editor.table.model().index(*place)).center()))
        student.type(text[0])
        student.type(text[1:] + "\n")
        student.qtbot.wait(20)
    expected = before.interactions.copy()
    expected[1, 1:3] = 0, -0.25
    assert community_of(student.document.model).interactions == approx(expected)
    assert ("fails for G" in student.words("Proof"), editor.message.isVisible()) == (True, True)
    editor.add.trigger()
    assert len(student.content.plot("Food web").marks[0].nodes) == 5


@pytest.mark.parametrize(
    "text",
    [
        "x' = a + b x^2; a = 1, b = 1",
        "x' = -a x y; y' = a x y - b y; a = 1, b = 1",
        "x' = a sqrt(x - 1) - b; a = 1, b = 1",
        "x(t+1) = a x (1 - z); y(t+1) = x; z(t+1) = y; a = 1.2 in [1.1, 1.4]; x(0) = 0.1; y(0) = 0.1; z(0) = 0.1",
        "x' = x (1 - x); y' = a y; z' = z (z - y); a = 1",
    ],
)
def test_awkward_models_draw_on_every_page(text, tmp_path):
    model = ecolab.parse(text)
    for page in pages_of(Document(text)):
        ecolab.render(model, tmp_path / "page.svg", page=page)
        assert "<text" in (tmp_path / "page.svg").read_text()
