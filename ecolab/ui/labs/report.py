"""A student's work on a lab, as a PDF."""

import contextlib
import re
import time
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QPointF, QRectF
from PySide6.QtGui import QColor, QPageSize, QPainter, QPdfWriter, QPen

from ecolab.analysis.demography.summary import analyse_matrix
from ecolab.document import lab_progress
from ecolab.document.document import Document, Step
from ecolab.errors import EcolabError
from ecolab.explain.reasoning.prose import paragraphs
from ecolab.files.text import write_atomically
from ecolab.formatting import as_sentence
from ecolab.kinds import kind_of
from ecolab.labs import course, judging
from ecolab.labs.feedback import explanation, tally, writing_mode_note
from ecolab.labs.questions import filled_in
from ecolab.model.text import latex
from ecolab.pages.builder import PageBuilder
from ecolab.pages.page import Tool
from ecolab.pages.registry import chart_of, main_page_of, page_of, tools_of
from ecolab.pages.requests import Request
from ecolab.ui.canvas import export
from ecolab.ui.canvas.caption import Caption
from ecolab.ui.canvas.layout import lay_out
from ecolab.ui.theme import LIGHT
from ecolab.ui.widgets.paragraph import Paragraph

_SCALE = 0.75  # points for each unit of the layout
_LEFT, _TOP, _WIDTH, _BOTTOM = 75, 70, 643, 1045
_FIGURE, _FIGURE_SCALE = (800, 470), 0.62
_FIGURE_WITH_SERIES, _SERIES_HEIGHT = (800, 550), 140
_SHORT_PARAGRAPH = 80  # in height. It is not split between pages
_MOST_CLASSES = 6


class _Pages:
    def __init__(self, pdf: QPdfWriter, painter: QPainter, footer: str) -> None:
        self._pdf, self.painter, self._footer, self._count, self.y = pdf, painter, footer, 1, float(_TOP)

    def write_footer(self) -> None:
        Paragraph(f"{self._footer[:100]}, page {self._count}", LIGHT.font(11), LIGHT.muted, _WIDTH, True).paint(
            self.painter, QPointF(_LEFT, _BOTTOM + 22)
        )

    def need(self, height: float) -> None:
        if self.y + height > _BOTTOM and self.y > _TOP:
            self.write_footer()
            self._pdf.newPage()
            self._count, self.y = self._count + 1, _TOP

    def write(
        self,
        words: str,
        size: int = 13,
        bold: bool = False,
        colour: str = LIGHT.ink,
        literal: bool = True,
        indent: int = 0,
    ) -> None:
        paragraph = Paragraph(words, LIGHT.font(size, bold), colour, _WIDTH - indent, literal)
        self.need(min(paragraph.height, _SHORT_PARAGRAPH))
        for top, bottom in zip(paragraph.tops, [*paragraph.tops[1:], paragraph.height], strict=True):
            self.need(bottom - top)
            paragraph.paint(self.painter, QPointF(_LEFT + indent, self.y - top), top, bottom)
            self.y += bottom - top
        self.y += 5

    def prose(self, words: str, indent: int = 0) -> None:
        for item in paragraphs(words):
            shown = item.kind == "formula"
            self.write(
                f"${item.content}$" if shown else item.content,
                literal=False,
                indent=indent + (30 if shown else 0),
            )

    def figure(self, document: Document, caption: str, played: bool = False) -> None:
        """It stays within its step, though that may leave the foot of a page empty."""
        has_series = Tool.SERIES in tools_of(document) and bool(document.model.starts)
        size = _FIGURE_WITH_SERIES if has_series else _FIGURE
        matrix, height = _matrix_of(document), size[1] * _FIGURE_SCALE
        equation = Paragraph(matrix, LIGHT.font(13), LIGHT.ink, _WIDTH, False)
        self.need(30 + height + (equation.height if matrix else 0))
        self.y += 4
        self.write(caption, 11, True, LIGHT.muted)
        self.painter.save()
        self.painter.translate(_LEFT + (_WIDTH - size[0] * _FIGURE_SCALE) / 2, self.y)
        self.painter.scale(_FIGURE_SCALE, _FIGURE_SCALE)
        try:
            if played:
                _paint_played(self.painter, document, size)
            elif has_series:
                _paint_with_series(self.painter, document)
            else:
                export.paint_figure(self.painter, document, export.Settings(size, equations=True), as_vectors=True)
        except EcolabError as error:
            Paragraph(as_sentence(str(error)), LIGHT.font(18), LIGHT.error, _FIGURE[0], True).paint(
                self.painter, QPointF()
            )
            height = 60
        finally:
            self.painter.restore()
        self.y += height
        if matrix:
            equation.paint(self.painter, QPointF(_LEFT + 200, self.y))
            self.y += equation.height + 6


def _paint_played(painter: QPainter, document: Document, size: tuple[int, int]) -> None:
    """The bifurcation diagram, with the trails of a whole sweep up and down."""
    caption = Caption(document.model, size, LIGHT)
    top = size[1] - caption.height
    request = Request(document, (size[0], top), at_rest=True, time=2.0, for_export=True)
    rows = PageBuilder().build(request, lambda *_: None, chart_of(document)).rows
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for layout in lay_out(rows, QRectF(0, 0, size[0], top), LIGHT, {}):
        export.paint_plot(painter, layout, as_vectors=True)
    caption.paint(painter, top)


def _paint_with_series(painter: QPainter, document: Document) -> None:
    """As the window has it, since a step's words may speak of the lower plot."""
    width, height = _FIGURE_WITH_SERIES
    caption = Caption(document.model, _FIGURE_WITH_SERIES, LIGHT)
    top = height - caption.height - _SERIES_HEIGHT
    export.paint_figure(painter, document, export.Settings((width, top)), as_vectors=True)
    if series := PageBuilder().build(Request(document, (width, top)), lambda *_: None).series:
        for layout in lay_out([[series]], QRectF(0, top, width, _SERIES_HEIGHT), LIGHT, {}):
            export.paint_plot(painter, layout, as_vectors=True)
    caption.paint(painter, top + _SERIES_HEIGHT)


def _matrix_of(document: Document) -> str:
    """A matrix model's equation, which a figure's own caption leaves out."""
    model = document.model
    if not kind_of(model).staged or len(model.variables) > _MOST_CLASSES:
        return ""
    with contextlib.suppress(EcolabError):
        entries = analyse_matrix(model).matrix.ravel().tolist()
        return f"$n_{{t+1}} = {latex.matrix([latex.value(entry) for entry in entries])} n_t$"
    return ""


def _step(pages: _Pages, document: Document, count: int, step: Step, status: str, drawn: list[Document]) -> None:
    answer = lab_progress.answer_to(document, step)
    last = answer.attempts[-1] if answer.attempts else None
    pages.need(130)
    pages.painter.setPen(QPen(QColor(LIGHT.rule), 1))
    pages.painter.drawLine(QPointF(_LEFT, pages.y + 8), QPointF(_LEFT + _WIDTH, pages.y + 8))
    pages.y += 18
    pages.write(f"{count}. {step.title}", 15, True)
    pages.prose(filled_in(step.text, step.setup))
    if step.task == "explain" and status == "written":
        for line in filter(str.strip, str(answer.draft).splitlines()):
            pages.write(line.expandtabs(1), colour=LIGHT.accent, indent=16)
    else:
        given = judging.in_words(step, last) if last else ""
        if step.task == "choose":
            given = filled_in(given, step.setup)
        opening = f"Answer: {given.removesuffix('.')}. " if given else ""
        pages.write(f"{opening}{status[:1].upper()}{status[1:].removesuffix('.')}.", colour=LIGHT.accent, indent=16)
    state = judging.as_it_stood(step, last)
    if answer.shown and step.task not in ("click", "sketch"):  # those have theirs in the figure
        right = judging.solution(step, state)
        words = filled_in(judging.in_words(step, right), step.setup).removesuffix(".")
        pages.write(f"{'One' if step.task == 'sliders' else 'The'} right answer: {words}.", bold=True, indent=16)
        if step.task == "sliders":
            state = judging.as_it_stood(step, right)
    state = course.with_starts(state, answer.starts)
    # A step that is still open would give its answer away.
    if answer.closed and step.after:
        pages.prose(explanation(step, last), indent=16)
    if answer.closed or (status == "written" and not step.hide):
        marked = replace(state, lab=document.lab, work=replace(lab_progress.work_of(document), place=count))
        picture, has_marks = _picture_of(state), bool(lab_progress.marks_of(marked)[0])
        if Tool.PLAY_THE_SWEEP in tools_of(state) and re.search(r"\bPlay\b", step.text):
            # As it was set up, since the answer may have been given at any moment of the sweep.
            pages.figure(step.setup, f"Figure {len(drawn) + 1}. {step.title}", played=True)
            drawn.append(picture)
        elif picture in drawn and not has_marks:
            pages.write(f"See Figure {drawn.index(picture) + 1}.", 11, colour=LIGHT.muted, indent=16)
        else:
            own = " (with your drawing)" if has_marks else ""
            pages.figure(marked, f"Figure {len(drawn) + 1}. {step.title}{own}")
            drawn.append(picture)


def _picture_of(state: Document) -> Document:
    """Equal for two steps that draw the same, however each came by its values."""
    model, page = state.model, page_of(state)
    options = *page.options, *main_page_of(state).options
    display = replace(state.display, page=page.id, options={option.key: option.of(state) for option in options})
    return replace(state, parameters=dict(model.parameters), starts=model.starts, display=display, ranges={})


def write_report(document: Document, path: Path) -> None:
    document = course.keep_own_starts(document)
    assert document.lab
    student, rows, drawn = " ".join(lab_progress.work_of(document).student.split()), tally(document), list[Document]()
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    pdf = QPdfWriter(buffer)
    pdf.setResolution(72)
    pdf.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    pdf.setPageMargins(QMarginsF())
    pdf.setCreator("EcoLab")
    pdf.setTitle(document.title)
    with QPainter(pdf) as painter:
        painter.scale(_SCALE, _SCALE)
        pages = _Pages(pdf, painter, " · ".join(filter(None, (student, document.title))))
        pages.write(document.title or "A lab", 24, True)
        pages.write(f"{student or 'No name given'}, {time.strftime('%Y-%m-%d')}", 15)
        marks = [right for _, _, right, _ in rows if right is not None]
        written = [words for _, _, right, words in rows if right is None]
        score = f"Right: {sum(marks)} of {len(marks)}."
        if written:
            score += f" Explanations written: {written.count('written')} of {len(written)}."
        pages.write(score, colour=LIGHT.muted)
        if note := writing_mode_note(document.lab, lab_progress.work_of(document)):
            pages.write(note, colour=LIGHT.error)
        pages.prose(document.lab.aims)
        for count, step, _, status in rows:
            try:
                _step(pages, document, count, step, status, drawn)
            except EcolabError as error:
                pages.write(
                    f"The rest of this step could not be worked out. {as_sentence(str(error))}", colour=LIGHT.error
                )
        pages.write_footer()
    write_atomically(path, bytes(buffer.data().data()))
