"""What every page must do. A new page needs an example here."""

from dataclasses import replace
from pathlib import Path

import pytest

from ecolab.analysis.algebra import topics
from ecolab.document import edits
from ecolab.explain import glossary
from ecolab.files import opening
from ecolab.pages.builder import PageBuilder
from ecolab.pages.registry import PAGES, TOPIC, page_of
from ecolab.pages.requests import Request
from ecolab.pages.studies import Answer
from ecolab.ui.canvas import export

FORMAT_1 = Path(__file__).parents[1] / "document" / "format_1"
EXAMPLES = {
    "chance.runs": FORMAT_1 / "events.ecolab",
    "chance.master_equation": "birth-death",
    "chance.waiting_times": "birth-death",
    "plane.page": "rosenzweig-macarthur",
    "one_species.growth": "logistic",
    "one_species.cobweb": "logistic-map",
    "one_species.orbit_diagram": "logistic-map",
    "many_species.portrait": FORMAT_1 / "community.ecolab",
    "many_species.three_d": FORMAT_1 / "community.ecolab",
    "many_species.food_web": "competition",
    "matrices.life_cycle": FORMAT_1 / "matrix.ecolab",
    "matrices.projection": FORMAT_1 / "matrix.ecolab",
    "matrices.spectrum": FORMAT_1 / "matrix.ecolab",
    "matrices.life_history": FORMAT_1 / "matrix.ecolab",
    "data": FORMAT_1 / "fit.ecolab",
    "helpers": "seasonal-capacity",
    "algebra.page": "logistic",
    "charts.bifurcation": "logistic",
    "charts.outcomes": "logistic",
}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.module)


def document_on(page):
    return edits.set_display(opening.open_source(EXAMPLES[page.module]).document, page=page.id)


@each_page
def test_it_has_plots_and_takes_the_answers_to_its_studies(page):
    document, builder = document_on(page), PageBuilder()
    assert page_of(document) is page
    request = Request(document, at_rest=True)
    content = builder.build(request, page=page)
    names = [plot.name for row in content.rows for plot in row]
    assert (content.error, content.provisional, len(set(names))) == ("", False, len(names))
    assert (names or content.algebra) and content.until > 0
    answers, answered = {}, content
    for _ in range(2):  # one answer may lead to another study
        answers |= {study.name: Answer(study.key, study.compute(lambda: None)) for study in answered.studies}
        answered = builder.build(replace(request, answers=answers), page=page)
    assert answered.studies == []
    assert None not in answered.tabs.values()
    check_meanings(answered)

    # No answer is handed out for other values, unless it is in letters.
    name, value = next(iter(document.model.parameters.items()))
    moved = Request(edits.set_parameter(document, name, 0.9 * value), answers=answers)
    assert {study.name for study in builder.build(moved, page=page).studies} == {
        name for name in answers if not name.startswith("algebra")
    }


@each_page
def test_a_click_on_each_plot_gives_a_document_that_it_can_show(page):
    document, builder = document_on(page), PageBuilder()
    for plot in (plot for row in builder.build(Request(document), page=page).rows for plot in row if plot.click):
        clicked = plot.click.change(document, *(0.43 * scale.low + 0.57 * scale.high for scale in (plot.x, plot.y)))
        assert clicked != document
        assert builder.build(Request(clicked), page=page).error == ""


@each_page
def test_it_is_saved_with_its_options_and_exported(page, tmp_path, qapp):
    document = document_on(page)
    for option in (option for option in page.options if isinstance(option.default, bool)):
        document = option.set(document, not option.of(document))
    opening.save(document, tmp_path / "saved.ecolab")
    reopened = opening.open_path(tmp_path / "saved.ecolab").document
    assert (page_of(reopened), reopened.display) == (page, document.display)
    image = export.image_of(reopened, export.Settings((500, 400)))
    assert len({image.pixel(x, y) for x in range(0, image.width(), 3) for y in range(0, image.height(), 3)}) > 20


@pytest.mark.parametrize("module", ["plane.page", "one_species.growth", "one_species.cobweb", "algebra.page"])
def test_what_is_switched_on_has_a_meaning_too(module):
    page = next(page for page in PAGES if page.module == module)
    document = TOPIC.set(edits.set_display(edits.pin_ghost(document_on(page)), lyapunov="quadratic"), topics.SOLUTION)
    for option in (option for option in page.options if option.default is False):
        document = option.set(document, True)
    content = PageBuilder().build_in_full(Request(document), page)
    assert content.rows
    check_meanings(content)


def check_meanings(content):
    """Every entry of a legend has one, and every axis."""
    plots = [plot for row in (*content.rows, *content.side.values(), [content.series]) for plot in row if plot]
    for plot in plots:
        things = list(plot.things(plot))
        assert [key for key in plot.keys if not any(key in thing.keys for thing in things)] == [], plot.name
        assert plot.bare or {"bottom", "left"} <= {thing.axis for thing in things}, plot.name
        for title, words, term in (thing.meaning for thing in things):
            assert title and words.endswith(".") and (not term or glossary.entry_for(term)), (title, term)
