"""A chart over the parameters, shown with the portrait. It has its own worker, so the portrait never waits for it."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QElapsedTimer, Qt, QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QToolButton, QWidget

from ecolab.document import edits, lab_progress, sliders
from ecolab.document.document import Document
from ecolab.model.model import Point
from ecolab.pages.builder import PageBuilder
from ecolab.pages.content import PageContent
from ecolab.pages.page import Tool
from ecolab.pages.registry import chart_of, tools_of
from ecolab.pages.requests import Request
from ecolab.pages.studies import StudyRunner
from ecolab.ui.canvas.canvas import Canvas
from ecolab.ui.commands.actions import switch
from ecolab.ui.controller import Controller
from ecolab.ui.widgets.basic import MUTED, Text, column, holder, row
from ecolab.workspace.worker import Worker, reporting

_REST = 150  # milliseconds without a change, after which the slower work begins
_ONE_WAY = 12_000  # milliseconds to play from one end of the range to the other


def _progress_of(document: Document) -> tuple[int, int]:
    """The lab's open step, and the tries at it."""
    step = lab_progress.step_of(document)
    return lab_progress.work_of(document).place, len(lab_progress.answer_to(document, step).attempts) if step else 0


class ChartPanel(QWidget):
    _built = Signal(object)
    _progressed = Signal(float)
    _answered = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__(visible=False)
        self._controller, self._builder = controller, PageBuilder()
        self._request = Request(controller.document)
        self._carrying: tuple[Point, Point] | None = None  # the chosen start before the sweep, and now
        self._worker = Worker(self._build, self._built.emit, controller.report, patience=0.25)
        self.content: PageContent | None = None
        self.canvas, self.remarks = Canvas(controller, "Chart"), Text(role=MUTED)
        self.canvas.setMinimumHeight(170)
        self.remarks.setContentsMargins(8, 2, 8, 2)
        self.progress = QProgressBar(accessibleName="Progress of the chart", textVisible=False)
        self.cancel = QToolButton(text="Cancel", accessibleName="Cancel the chart")
        self.cancel.clicked.connect(lambda: self._ask(cancelled=True))
        self._busy = holder(row(self.progress, self.cancel, margin=2))
        self._busy.setParent(self.canvas)  # over the plot, so that nothing moves when it appears
        self._busy.hide()
        self.setLayout(column(self.canvas, self.remarks, spacing=0))
        self.layout().setStretch(0, 1)  # type: ignore[union-attr]
        self.play = switch(
            self, "Play &up and down", None, "Space", short="Play", tip="Sweep the parameter slowly", icon="play"
        )
        self.play.toggled.connect(self._on_played)
        self._clock = QElapsedTimer()
        self._player, self._rest = QTimer(self, interval=33), QTimer(self, singleShot=True, interval=_REST)
        self._player.timeout.connect(self._advance)
        self._rest.timeout.connect(lambda: self._ask(at_rest=True))
        self._built.connect(self._on_built, Qt.ConnectionType.QueuedConnection)
        self._progressed.connect(self._on_progress, Qt.ConnectionType.QueuedConnection)
        self._studies = StudyRunner(self._answered.emit, controller.report)
        self._answered.connect(self._ask, Qt.ConnectionType.QueuedConnection)
        controller.stopping.connect(self._stop)
        controller.warmed.connect(self._ask)

    @property
    def at_rest(self) -> bool:
        current = self.content and self.content.document is self._controller.document
        return (
            bool(current)
            and not self._worker.busy
            and not self._rest.isActive()
            and not (self.content and self.content.studies)
            and (self._request.cancelled or not (self.content and self.content.provisional))
        )

    def show_document(self, document: Document) -> None:
        chart, old = chart_of(document), self._request.document
        self.setVisible(bool(chart))
        self.play.setVisible(Tool.PLAY_THE_SWEEP in tools_of(document))
        (place, tries), (old_place, old_tries) = _progress_of(document), _progress_of(old)
        if tries != old_tries:  # the verdict is on the model as it stands
            self.play.setChecked(False)
        if chart != chart_of(old) or document.text != old.text or place != old_place:
            self.play.setChecked(False)
            self._request = replace(self._request, time=None)
            self.canvas.show_plots([], document, "Computing…")
        if document.text != old.text:
            self.content, self._builder = None, PageBuilder()
        self._rest.stop()
        self._ask(document=document, cancelled=False, at_rest=self.play.isChecked())

    def _ask(self, **changes: object) -> None:
        self._request = replace(self._request, answers=self._studies.answers, **changes)  # type: ignore[arg-type]
        if self._controller.is_warm and (chart_of(self._request.document) or self._worker.busy):
            self._worker.ask((self._request, self._origin(self._request.document)))

    def _origin(self, document: Document) -> Point | None:
        """Where the chosen orbit started before a sweep carried it off, unless the user has moved it since."""
        orbit = document.chosen_orbit
        if self._carrying and orbit is not None and document.model.starts[orbit] == self._carrying[1]:
            return self._carrying[0]
        return None

    def _build(self, asked: tuple[Request, Point | None], checkpoint: Callable[[], None]) -> PageContent | None:
        request, origin = asked
        if not (chart := chart_of(request.document)):
            return None
        document = request.document
        if origin and request.time is not None:  # the trails, and a second playing, begin where the first did
            request = replace(request, document=edits.move_start(document, document.chosen_orbit or 0, origin))
        with reporting(checkpoint, self._progressed.emit) as progress:
            content = self._builder.build(request, progress, chart)
        content.document = document
        return content

    def _on_built(self, content: PageContent | None) -> None:
        if self._studies.want(content.studies if content else ()):
            self._studies.start("")
        if not content:
            return
        self.content = content
        self.canvas.show_plots(content.rows, content.document, content.error)
        remarks = list(content.remarks[:3])
        if len(content.remarks) > 3:
            remarks.append("…")
        if content.provisional and self._request.cancelled:
            remarks.insert(0, "Cancelled, so this is only the rough first pass.")
        self.remarks.show_text(" ".join(remarks))
        if content.landmarks:
            self._controller.set_landmarks(content.landmarks)
        if content.provisional and not self._request.at_rest:
            self._rest.start()

    def _on_progress(self, done: float) -> None:
        self.progress.setRange(0, 1000 if done else 0)
        self.progress.setValue(round(1000 * done))
        self._busy.setGeometry(self.canvas.width() - 210, self.canvas.height() - 30, 206, 28)
        self._busy.setVisible(done < 1)

    def _on_played(self, playing: bool) -> None:
        """The trail stays when it stops, until the page is turned."""
        self._clock.start()
        self._player.start() if playing else self._player.stop()
        self._controller.session.end_gesture()
        if playing and self._request.time in (None, 2.0):
            self._ask(time=0.0)

    def _advance(self) -> None:
        elapsed, document = self._clock.restart(), self._controller.document
        if self._worker.busy:
            return
        phase, slider = min(2.0, (self._request.time or 0) + elapsed / _ONE_WAY), sliders.swept(document)
        low, high = document.frames.get(f"sweep of {slider.name}", (slider.low, slider.high))
        value = replace(slider, low=low, high=high).rounded(low + (1 - abs(1 - phase)) * (high - low))
        self._ask(time=phase)
        self._controller.edit(
            f"sweep {slider.name}",
            lambda d: self._carry(edits.set_parameter_and_range(d, slider.name, value), phase),
            "play",
            held=True,
        )
        if phase == 2:
            self.play.setChecked(False)

    def _carry(self, document: Document, phase: float) -> Document:
        """The chosen orbit starts from the state that the sweep has reached, so the portrait agrees with the trail."""
        rows, orbit = self.content.rows if self.content else (), document.chosen_orbit
        states = getattr(rows[0][0], "carried", ()) if rows else ()  # only a bifurcation diagram has them
        if not states or orbit is None or "starts" in lab_progress.locked(document):
            return document
        if not (state := states[round(phase / 2 * (len(states) - 1))]):
            return document
        self._carrying = self._origin(document) or document.model.starts[orbit], state
        return edits.move_start(document, orbit, state)

    def _stop(self) -> None:
        self._player.stop()
        self._rest.stop()
        self._studies.stop()
        self._worker.stop()
