import math

import numpy as np
import pytest

from ecolab.document import presets
from ecolab.document.document import Display, Document
from ecolab.files import opening
from ecolab.formatting import complex_number, number
from ecolab.pages.builder import PageBuilder
from ecolab.pages.plane.scene_builder import SceneBuilder
from ecolab.pages.requests import Request


def scene_of(text, start, until, reach=3, **display):
    view = {"x": (-reach, reach), "y": (-reach, reach)}
    document = Document(text, view=view, starts=(start,), until=until, display=Display(**display))
    return SceneBuilder().build(Request(document, (600, 400)))


CYCLE = "x' = x (1 - s) - y; y' = x + y (1 - s); s = x^2 + y^2"


@pytest.mark.parametrize(
    ("text", "start", "until", "words"),
    [
        ("x' = y; y' = -x", (1, 0), 50, "closed, with period 6.283"),
        ("x' = x (1 - y); y' = y (x - 1)", (1, 0.01), 1000, "closed"),
        (CYCLE, (0.01, 0), 60, "reached a cycle of period 6.283"),
        (CYCLE, (0, 0), 60, "settled at (0, 0)"),
        ("x' = 50 - x; y' = x - y", (0, 0), 60, "settled at (50, 50)"),
        ("x' = x (1 - x - y); y' = y (x - 0.5)", (0.1, 0), 60, "settled at (1, 0)"),
        ("x' = x (1 - x - y); y' = y (x - 0.5)", (0.1, 1e-40), 60, "was followed to"),  # a slow passage by a saddle
        ("x' = 1e-8 + x^2; y' = -y", (-1, 1), 5000, "was followed to"),  # and by the ghost of a fold
        ("x' = y - 0.0001 x; y' = -x", (1, 0), 100, "was followed to"),
        ("x' = x^2; y' = -y", (2, 1), 10, "blew up at t = 0.5"),
        ("x' = -1; y' = sqrt(x)", (2, 1), 10, "left the model's domain at t = 2"),
        ("x' = cos(1000 t^2); y' = -y", (2, 1), 1e3, "ran out of steps"),
    ],
)
def test_each_orbit_says_how_it_ended(text, start, until, words):
    assert str(scene_of(text, start, until).orbits.endings[0]).startswith(words)


def test_a_closed_orbit_is_drawn_once_and_to_within_a_pixel():
    scene = scene_of("x' = y; y' = -x", (2, 0), 600)
    line = scene.orbits.paths.line(0)[:, :2]
    middles = scene.screen.states((line[1:] + line[:-1]) / 2)
    assert np.abs(np.hypot(*middles.T) - 2).max() * 100 < 0.5
    assert np.hypot(*np.diff(scene.screen.states(line), axis=0).T).sum() == pytest.approx(4 * math.pi, rel=0.01)


def test_arrows_streamlines_and_crossings_point_with_the_flow():
    text = "x' = y; y' = -x"
    lined, arrowed = (scene_of(text, (1, 0), 1, flow=flow, backward=True) for flow in ("streamlines", "arrows"))
    for rows in (arrowed.arrows, lined.streamlines[1], *arrowed.crossings, arrowed.orbits.heads):
        rows = rows.reshape(-1, 4)
        rows = rows[np.isfinite(rows[:, 0])]
        x, y = arrowed.screen.states(rows[:, :2]).T
        flow = np.column_stack([y, -x]) * arrowed.screen.pixels_per_unit
        assert len(rows)
        assert np.all((flow * rows[:, 2:]).sum(axis=1) > 0.97 * np.hypot(*flow.T) * np.hypot(*rows[:, 2:].T))


def test_nothing_crosses_a_line_of_equilibria():
    assert [len(rows) for rows in scene_of("x' = y - x; y' = (x - y)/2", (1, 0), 1).crossings] == [0, 0]


def test_a_menu_rewrites_its_line_and_the_plot_follows():
    document = opening.open_source("predation-from-parts").document
    document = presets.with_option(document, document.choices[1], "Type III")
    response = PageBuilder().build(Request(document)).responses["Response"]
    assert response.values == pytest.approx(response.inputs**2 / (1 + 0.5 * response.inputs**2))


def test_numbers_read_like_print():
    shown = [number(value) for value in (0, -1 / 3, 12345.6, 9999.6, 1e-7, -2.5e9, math.nan)]
    assert shown == ["0", "−0.3333", "12350", "10000", "10⁻⁷", "−2.5×10⁹", "undefined"]
    assert [complex_number(value) for value in (1j, -0.5 - 2j)] == ["i", "−0.5 − 2i"]
