"""Markers, names, axes, food webs and basins, each against something worked out by hand."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF, QRectF
from pytest import approx

import ecolab
from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.files import opening
from ecolab.pages.builder import PageBuilder
from ecolab.pages.plane.attractors import find_attractors
from ecolab.pages.plane.scene_builder import SceneBuilder
from ecolab.pages.registry import page_of
from ecolab.pages.requests import Request
from ecolab.plot.marks import Curve, Label, Symbol
from ecolab.ui.canvas import drawing
from ecolab.ui.canvas.layout import lay_out
from ecolab.ui.canvas.web_drawing import WebDrawing
from ecolab.ui.theme import LIGHT

HARES = "H' = 0.8 H (1 - H/80000) - 0.02 H L  # hares\nL' = 1e-5 H L - 0.3 L  # lynx\nH(0) = 50000; L(0) = 30"


def built(source, page="", builder=None, **request):
    document = Document(source) if "=" in source else opening.open_source(source).document
    document = replace(document, display=replace(document.display, page=page))
    return (builder or PageBuilder()).build(Request(document, **request), page=page_of(document))


def marks_of(plot, kind):
    return [mark for mark in plot.marks if isinstance(mark, kind)]


@pytest.mark.parametrize(
    ("source", "places"),
    [
        ("hawk-dove", []),
        ("p' = p (1 - p) (2 - 5 p)", []),
        ("N' = N (N/20 - 1) (1 - N/100); N in [0, 120]", [20]),
        ("N' = N (N - 1) (5 - N); N in [0, 6]", [1]),
        ("p' = p (1 - p) (p - 0.3); p in [0, 1]", [0.3]),
        ("N' = N (N - 3)^2; N in [0, 6]", []),
    ],
)
def test_a_threshold_has_an_outcome_on_each_side(source, places):
    labels = marks_of(built(source).plot("Growth against size"), Label)
    assert [label.at[0] for label in labels if label.text == "threshold"] == approx(places)


@pytest.mark.parametrize(
    ("rules", "shape"),
    [
        ("x' = x; y' = -y; z' = -2z", "saddle"),
        ("x' = x; y' = 2y; z' = 3z", "unstable"),
        ("x(t+1) = 2x; y(t+1) = 0.5y; z(t+1) = 0.2z", "saddle"),
        ("x(t+1) = 2x; y(t+1) = -3y; z(t+1) = 4z", "unstable"),
    ],
)
def test_a_saddle_is_marked_in_three_variables(rules, shape):
    plot = built(f"{rules}; x in [-1, 1]; y in [-1, 1]; z in [-1, 1]").plot("Projection")
    assert [mark.shape for mark in marks_of(plot, Symbol) if mark.shape != "start"] == [shape]


def test_nullclines_are_named_beside_themselves_and_the_names_glide(qapp):
    document, builder, perches, last = opening.open_source("rosenzweig-macarthur").document, PageBuilder(), {}, None
    for capacity in np.linspace(5, 6, 21):
        request = Request(edits.set_parameter_and_range(document, "K", capacity), (630, 400), dragging=True)
        (layout,) = lay_out(builder.build(request).rows, QRectF(0, 0, 730, 500), LIGHT, {})
        boxes = {label.text: box for label, box in drawing.names_beside_curves(layout, [], perches)}
        prey, predators = boxes["prey unchanged"], boxes["predators unchanged"]
        assert layout.frame.contains(prey) and layout.frame.contains(predators) and not prey.intersects(predators)
        upright = layout.position_of((4 / 3, 1)).x()
        assert 0 < max(predators.left() - upright, upright - predators.right()) < 10
        assert not last or (prey.center() - last).manhattanLength() < 12
        last = prey.center()


def test_an_export_carries_the_names(tmp_path):
    ecolab.render(ecolab.parse(HARES), tmp_path / "plane.svg")
    assert all(f">{name} unchanged<" in (tmp_path / "plane.svg").read_text() for name in ("hares", "lynx"))


def test_names_at_the_ends_of_series_stay_apart_and_leave_the_legend(qapp):
    _, layout = lay_out(built("seir").rows, QRectF(0, 0, 730, 600), LIGHT, {})
    assert [name.text for name in layout.end_names] == ["susceptible", "exposed", "infectious", "recovered"]
    boxes = [box.adjusted(0, 0.01, 0, -0.01) for _, box in drawing.end_name_boxes(layout)]
    assert not any(a.intersects(b) for a, b in itertools.combinations(boxes, 2))
    assert all(map(layout.area.contains, boxes)) and not layout.axes_and_legend.keys
    assert boxes[3].center().y() == approx(layout.position_of((160, 0.94)).y(), abs=1)  # the final size


@pytest.mark.parametrize("size", [(730, 600), (1300, 900), (730, 300), (420, 600), (1300, 500)])
def test_a_cobweb_is_square(qapp, size):
    layouts = lay_out(built("ricker").rows, QRectF(0, 0, *size), LIGHT, {})
    corner = layouts[0].position_of((1, 1)) - layouts[0].position_of((0, 0))
    assert corner.x() == approx(-corner.y())
    assert layouts[0].frame.width() > 0.5 * min(size) and not layouts[0].area.intersects(layouts[1].area)


@pytest.mark.parametrize(
    ("source", "axes"),
    [
        ("hastings-powell", 2),
        ("community", 1),
        ("x' = -x; y' = -y; z' = -z; x(0) = 1e6; y(0) = 1e3; z(0) = 1", 1),
        ("x' = y; y' = -x; z' = -z; x(0) = 1e6; y(0) = 0; z(0) = 1", 2),
    ],
)
def test_every_species_rises_clear_of_the_axis(source, axes):
    plots = [plot for (plot,) in built(source).rows[1:]]
    assert len(plots) == axes
    for plot in plots:
        scaled = np.log if plot.y.logarithmic else float
        for curve in marks_of(plot, Curve):
            height = scaled(curve.points[:, 1].max()) - scaled(plot.y.low)
            assert height > 0.08 * (scaled(plot.y.high) - scaled(plot.y.low))


def test_the_lynx_get_their_own_axis_and_keep_it_under_a_slider():
    assert built(HARES).series.right.title == "lynx"
    document, builder = Document("x' = -x; y' = -y; x(0) = 1; y(0) = a; a = 1; x in [0, 1]; y in [0, 1]"), PageBuilder()

    def has_two(size, dragging=False):
        request = Request(edits.set_parameter_and_range(document, "a", size), dragging=dragging)
        return bool(builder.build(request).series.right)

    assert [has_two(0.5), has_two(0.1), has_two(0.01, dragging=True), has_two(0.01)] == [False, False, False, True]
    assert [has_two(0.1), has_two(0.5, dragging=True), has_two(0.5)] == [True, True, False]


def community(effects):
    lines = (
        f"N{i}' = N{i} (1 {' '.join(f'{a:+g} N{j}' for j, a in enumerate(row) if a)})  # species number {i}"
        for i, row in enumerate(effects)
    )
    return "\n".join([*lines, *(f"N{i} in [0, 3]; N{i}(0) = 1" for i in range(len(effects)))])


@pytest.mark.parametrize("counts", [(1, 1), (3, 3, 2, 1), (7, 6, 3, 3, 1), (2, 14, 2), (1,) * 12, (5,), (20,)])
def test_a_food_web_has_its_levels_and_nothing_collides(qapp, counts):
    random, levels = np.random.default_rng(1), np.repeat(range(len(counts)), counts)
    effects, meals = -np.eye(len(levels)), set()
    for eater in np.flatnonzero(levels).tolist():
        for below in (levels == levels[eater] - 1, levels < levels[eater]):
            meals.add((food := int(random.choice(np.flatnonzero(below))), eater))
            effects[food, eater], effects[eater, food] = -0.1, 0.05
    for first, second in itertools.combinations(range(len(levels)), 2):
        if levels[first] == levels[second] and random.random() < 3 / counts[levels[first]]:
            effects[first, second] = effects[second, first] = -0.05
    (web,) = built(community(effects), "community").plot("Food web").marks
    assert [set(row) for row in web.rows] == [set(np.flatnonzero(levels == k)) for k in range(len(counts))]
    assert {(link.start, link.end) for link in web.links if link.kind == "eats"} == meals
    drawn = WebDrawing(web, (715, 400), LIGHT)
    plates = [QRectF(QPointF(*p.centre - p.half), QPointF(*p.centre + p.half)) for p in drawn.layout.plates.values()]
    assert len(plates) == len(levels) and all(map(QRectF(-1, -1, 717, 402).contains, plates))
    assert not any(a.intersects(b) for a, b in itertools.combinations(plates, 2))
    for link in web.links:
        line = drawn.line(link)
        assert len(line) > 2 and (np.linalg.norm(line[:, None] - drawn.layout.centres, axis=2) > drawn.radii).all()
        assert not any((np.abs(line - p.centre) < p.half).all(axis=1).any() for p in drawn.layout.plates.values())


def test_a_web_tells_the_kinds_of_link_and_the_sizes():
    text = "x' = x (1 - x + 0.5 y); y' = y (1 - y + 0.5 x); z' = z (1 - z - x); x in [0, 3]; y in [0, 3]; z in [0, 3]"
    plot = built(text, "community").plot("Food web")
    assert [key.label for key in plot.keys] == ["absent", "one-way harm", "mutualism"]
    assert [node.reading for node in plot.marks[0].nodes] == ["2", "2", "absent"]


def attractors_of(document):
    found = find_attractors(SceneBuilder().build(Request(document, (600, 400))))
    return found, " ".join(found.words["Outcome"])


@pytest.mark.parametrize(
    "text",
    [
        "N' = N (1 - 3N/14) - N P/(1 + N/2); P' = N P/(1 + N/2) - 0.8 P; N in [0, 7]; P in [0, 3]",
        "x' = 0.001 x - y - x (x^2 + y^2); y' = x + 0.001 y - y (x^2 + y^2); x in [-1, 1]; y in [-1, 1]",
        "x' = y; y' = x - x^3 - 0.002 y; x in [-2, 2]; y in [-2, 2]",
    ],
)
def test_slow_orbits_are_hatched_as_undecided_and_get_no_share(text):
    found, said = attractors_of(Document(text))
    assert not found.tints and "undecided" in said and "%" not in said
    assert np.nanmax(found.undecided, axis=0) == approx([600, 400], abs=4)


def test_beside_undecided_starts_a_share_is_a_lower_bound():
    """Every start escapes, but those on the right first wait an age at the ghost of the fold."""
    found, said = attractors_of(Document("x' = -1e-9 - x^2; y' = -y; x in [-1, 1]; y in [-1, 1]"))
    assert "From at least 45% of this view" in said and np.nanmin(found.undecided[:, 0]) == approx(300, abs=8)


def test_closed_orbits_are_not_called_undecided():
    found, said = attractors_of(opening.open_source("lotka-volterra").document)
    assert found.undecided is None and "undecided" not in said


def test_a_bifurcation_page_with_no_branch_says_why():
    (notice,) = built("seir", "bifurcation").rows[0][0].marks
    assert "can rest anywhere along a whole curve" in notice.text.replace("\n", " ")
    plot = built("x' = a + x^2; a = 1 in [1, 2]; x in [-1, 1]", "bifurcation", at_rest=True).rows[0][0]
    assert [label.text for label in marks_of(plot, Label)] == ["No equilibrium or cycle was found in this range"]
