"""Closed models on their level, and the dock for three variables or more."""

import numpy as np
from pytest import approx

from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.files import opening
from ecolab.plot.marks import Curve

SIRS = """S' = -b S I/N + w R; I' = b S I/N - g I; R' = g I - w R
b = 0.3, g = 0.1, w = 0.01, N = 1000; S(0) = N - 1, I(0) = 1, R(0) = 0"""


def show(student, text):
    student.controller.session.open(opening.Opened(Document(text)))
    student.picture()
    return student.content


def set_parameter(student, name, value):
    student.controller.edit("change", lambda document: edits.set_parameter(document, name, value))
    return student.content


def test_a_closed_sirs_has_a_phase_plane_whose_clicks_keep_the_total(student):
    content = show(student, SIRS)
    assert [entry.label for entry in content.entries] == [
        "no disease: saddle, (1000, 0, 0)",
        "endemic: stable spiral, (333.3, 60.61, 606.1)",
    ]
    assert "S + I + R = 1000" in student.words() and str(content.endings[0]) == "settled at (333.3, 60.61, 606.1)"
    still = next(mark for mark in content.plot("Phase plane").marks if isinstance(mark, Curve) and mark.colour == 0)
    s, i = still.points[np.isfinite(still.points[:, 0])].T
    assert 0.3 * s * i / 1000 == approx(0.01 * (1000 - s - i), abs=1e-3)
    student.click(student.on("Phase plane", 500, 200))
    start = student.document.model.starts[1]
    assert start == approx((500, 200, 300), abs=6) and sum(start) == approx(1000)
    student.click(student.on("Phase plane", 1100, 300))
    assert "R would be negative" in student.errors.pop() and len(student.document.model.starts) == 2
    assert set_parameter(student, "N", 600).entries[0].label == "no disease: saddle, (600, 0, 0)"
    assert "not for every orbit" in student.content.plot("Phase plane").caption
    steps = student.words("Steps")
    assert "R = " in steps and "Conclusion: stable spiral" in steps


def test_the_threshold_of_a_closed_model_is_on_its_diagram_and_gets_its_own_verdict(student):
    show(student, SIRS)
    student.controller.edit("turn", lambda document: edits.set_display(document, page="bifurcation"))
    student.qtbot.waitUntil(lambda: bool(student.controller.landmarks.events), timeout=30_000)
    (event,) = student.controller.landmarks.events
    assert (event.type, event.value) == ("transcritical", approx(0.1))
    assert [entry.shape for entry in set_parameter(student, "b", event.value).entries] == ["stable"]


def test_a_closed_sis_lists_the_points_on_its_line(student):
    scene = show(student, "S' = -b S I + g I; I' = b S I - g I; b = 0.001, g = 0.2; S(0) = 990; I(0) = 10").result
    assert [(e.at.tolist(), e.name) for e in scene.equilibria.isolated] == [
        ([1000, 0], "unstable"),
        ([200, 800], "stable"),
    ]
    assert "S at 200 and I at 800" in student.words("Ecology")
    student.drag((990, 10), (500, 100))
    assert student.scene.equilibria.isolated[-1].at == approx([200, 400], abs=10)


def test_the_dock_gives_the_jacobian_the_eigenvalues_and_the_steps_in_three_variables(student):
    show(student, "x' = 1 - x - a x z; y' = a x z - 2 y; z' = y - z; a = 4")
    panel = student.window.dock.tabs.jacobian
    assert "Eigenvalues:" in student.words() and panel.isVisible()
    assert [row[1:] for row in panel.entries.cells[1:]] == [["−2", "0", "−2"], ["1", "−2", "2"], ["0", "1", "−1"]]
    steps = student.words("Steps")
    assert r"x^{*} = \frac{2}{a} = 0.5" in steps and not panel.isVisible()
    assert r"\lambda^{3} + 5\,\lambda^{2} + 6\,\lambda + 2 = 0" in steps and "a_1 a_2 - a_3 = 28" in steps
