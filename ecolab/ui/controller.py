"""Joins the session and its worker to the widgets, by signals. Widgets talk to this and not to each other."""

from collections.abc import Callable, Hashable
from dataclasses import replace

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication

from ecolab import diagnostics
from ecolab.analysis import symbolic
from ecolab.document import edits, lab_progress
from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.files.opening import Opened
from ecolab.kinds import kind_of
from ecolab.labs import course
from ecolab.model.model import Point
from ecolab.pages.builder import PageBuilder
from ecolab.pages.content import PageContent
from ecolab.pages.landmarks import Landmarks
from ecolab.pages.requests import Request
from ecolab.pages.studies import StudyRunner
from ecolab.session import Session
from ecolab.ui.theme import Theme
from ecolab.workspace.worker import Worker, reporting

_REST = 90  # milliseconds without a change, after which slower work begins
_PAUSE = 900  # milliseconds without input that end a gesture which has no release, such as typing
_LET_GO = 500  # milliseconds after a slider's last move, with no button down, before axes may rescale


class Controller(QObject):
    document_changed = Signal()
    setup_changed = Signal()  # comes first, unless only parameter values, starts or the selection have changed
    content_changed = Signal()
    progressed = Signal(float)  # the share done of some long work, or 1 when it is over
    landmarks_changed = Signal()
    warmed = Signal()  # the engine is ready
    theme_changed = Signal()
    time_changed = Signal()
    compiling = Signal(int, int)
    failed = Signal(str)
    cancelled = Signal()
    stopping = Signal()
    slide_ended = Signal()
    _built = Signal(object)
    _answered = Signal()

    def __init__(self, opened: Opened, theme: Theme, parent: QObject) -> None:
        super().__init__(parent)
        self.session = Session(opened)
        self.session.listeners.append(self._on_document)
        self.theme = theme
        self.content: PageContent | None = None  # on show, and perhaps for an earlier document
        self.time: float | None = None  # of the playing cursor
        self._request = self._request_on_show = Request(self.document)
        self.landmarks = Landmarks()
        self._builder: PageBuilder | None = None
        self._dragging = False
        self._started, self._text, self._open_tab = False, self.document.text, ""
        self._worker = Worker(self._build, self._built.emit, self.report, patience=0.25)
        self._built.connect(self._on_built, Qt.ConnectionType.QueuedConnection)
        self._studies = StudyRunner(self._answered.emit, self.report)
        self._answered.connect(self._ask, Qt.ConnectionType.QueuedConnection)
        self._rest = QTimer(self, singleShot=True, interval=_REST)
        self._rest.timeout.connect(self._on_rest)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(self.session.end_gesture)
        self._keeps_the_frame = self._slides = False  # of the edit that is being made
        self._slide = QTimer(self, singleShot=True, interval=_LET_GO)
        self._slide.timeout.connect(self._on_slider_still)

    @property
    def document(self) -> Document:
        return self.session.document

    @property
    def held_document(self) -> Document:
        """With the view and the time that the app picked, so that they stay as they are on screen."""
        document, shown = self.document, self.content
        if not shown or shown.model.variables != document.model.variables:
            return document
        # Under a drag the picture is always a frame behind, and its view is still the one to keep.
        is_current = shown.model.key == document.model.key or self._request_on_show.framing == self._request.framing
        return edits.hold_frame(document, shown.view, shown.until) if is_current else document

    @property
    def sliding(self) -> bool:
        """Whether a parameter is being moved, so that axes should hold still and let the curves be seen to move."""
        return self._slide.isActive()

    def _on_slider_still(self) -> None:
        if QGuiApplication.mouseButtons() == Qt.MouseButton.NoButton:
            self.slide_ended.emit()
        else:
            self._slide.start()

    @property
    def up_to_date(self) -> bool:
        return self.content is not None and self.content.document is self.document and not self.is_working

    @property
    def is_working(self) -> bool:
        return self._worker.busy

    @property
    def is_warm(self) -> bool:
        return self._builder is not None

    @property
    def outdated(self) -> bool:
        """Whether the plots are still those of another model, so that a place on them means nothing in this one."""
        if not self.content:
            return True
        old, new = self.content.model, self.document.model
        return (kind_of(old), old.variables, old.parameters.keys()) != (
            kind_of(new),
            new.variables,
            new.parameters.keys(),
        )

    @property
    def span(self) -> float:
        """Of the time to play through. Orbits that all blow up early would otherwise leave a long wait."""
        return (self.content.last_time or self.content.until) if self.content else 0.0

    @property
    def at_rest(self) -> bool:
        """Whether the slower work is done and on show too."""
        if not self.content or (self.content.provisional and not self._request.cancelled) or self._rest.isActive():
            return False
        studied = not self._studies.busy and self._request.answers is self._studies.answers
        return studied and self.up_to_date and self._request is self._request_on_show

    def set_open_tab(self, title: str) -> None:
        """The dock says which of its tabs is on show. The others are not worked out."""
        self._open_tab = title
        self._rest.start()

    def cancel(self) -> None:
        self._ask(cancelled=True)
        self.cancelled.emit()

    def _on_rest(self) -> None:
        if self.content and self.content.document is self.document:
            if (self.content.provisional or self._request.dragging) and not self._request.at_rest:
                self._ask(at_rest=True)
            self._studies.start(self._open_tab)

    def start(self) -> None:
        if not self._started:
            self._started = True
            QTimer.singleShot(0, self, self._ask)

    def stop(self) -> None:
        self._pause.stop()
        self._rest.stop()
        self._slide.stop()
        self.stopping.emit()
        self._studies.stop()
        symbolic.stop()
        self._worker.stop(2.0 if self._builder else 0.0)
        self.session.listeners.clear()

    def edit(
        self,
        label: str,
        change: Callable[[Document], Document],
        gesture: Hashable = None,
        *,
        held: bool = False,
        reframe: bool = False,
        refuse: Callable[[str], None] | None = None,
    ) -> bool:
        """`held`: a button is down, and its release will end the gesture. `reframe`: the view may be picked afresh.

        `refuse` shows why an edit failed, where the banner would be too far from the user's eye.
        """
        document = self.document if reframe else self.held_document
        try:
            course.check_allowed(document, changed := change(document))
        except EcolabError as error:
            self.setup_changed.emit()  # so that whatever was touched springs back
            self.document_changed.emit()
            (refuse or self.failed.emit)(str(error))
            return False
        if changed == document and not reframe:
            changed = replace(self.document, selection=changed.selection)
        self._dragging, self._keeps_the_frame = held, not reframe
        self._slides = gesture is not None and not reframe and changed.parameters != document.parameters
        self.session.change(changed, label, gesture)
        self._dragging = self._keeps_the_frame = self._slides = False
        self._pause.stop() if held else self._pause.start()
        return True

    def select(self, **changes: object) -> None:
        self.session.change(edits.select(self.document, **changes), "select")

    def hover(self, state: Point | None) -> None:
        state = (
            None if "orbits" in lab_progress.hidden(self.document) or lab_progress.is_drawing(self.document) else state
        )
        if state != self._request.hover:
            self._ask(hover=state)

    def resize(self, size: tuple[int, int]) -> None:
        if size != self._request.size:
            self._ask(size=size)

    def set_landmarks(self, landmarks: Landmarks) -> None:
        if landmarks.events is not self.landmarks.events:
            self.landmarks = landmarks
            self.landmarks_changed.emit()
            if landmarks.reached(self.document.model) != self._request.events:
                self._ask()

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.theme_changed.emit()

    def set_time(self, time: float | None) -> None:
        self.time = time
        self.time_changed.emit()
        if time is None or not self._worker.busy:  # a moving cursor must not overtake long work
            self._ask()

    def report(self, error: BaseException) -> None:
        """Safe from any thread."""
        self.failed.emit(str(error) if isinstance(error, EcolabError) else diagnostics.record(error) + _STILL_SAFE)

    def _ask(self, **changes: object) -> None:
        request = replace(self._request, time=self.time, answers=self._studies.answers, **changes)  # type: ignore[arg-type]
        self._request = replace(request, events=self.landmarks.reached(request.document.model))
        if self._started:
            self._worker.ask(self._request)

    def _on_document(self) -> None:
        hover = None if lab_progress.pending(self.document) else self._request.hover
        earlier = self._request.document
        # Asked first, so that the two threads overlap.
        framing = self._request.framing + (not self._keeps_the_frame)
        self._ask(
            document=self.document,
            dragging=self._dragging,
            at_rest=False,
            cancelled=False,
            hover=hover,
            framing=framing,
        )
        if self._slides:
            self._slide.start()
        elif self.sliding:
            self._slide.stop()
            self.slide_ended.emit()
        if earlier is self.document or not self.document.has_setup_of(earlier):
            self.setup_changed.emit()
        self.document_changed.emit()

    def _build(self, request: Request, checkpoint: Callable[[], None]) -> tuple[Request, PageContent]:
        if not self._builder:
            from ecolab.engine.compile.warm_up import warm_up  # and numba, which the first frame need not wait for

            warm_up(self.compiling.emit)
            self._builder = PageBuilder()
            self.warmed.emit()
            request = self._request  # the window has found its size by now
        if request.document.text != self._text:  # what it remembers is of no more use, and can be large
            self._text, self._builder = request.document.text, PageBuilder()
        with reporting(checkpoint, self.progressed.emit) as progress:
            return request, self._builder.build(request, progress)

    def _on_built(self, built: tuple[Request, PageContent]) -> None:
        old, (self._request_on_show, self.content) = self.content, built
        has_new_studies = self._studies.want(self.content.studies)
        if not old or old.document is not self.content.document:  # a mere hover does not count
            self._rest.start()
        elif has_new_studies and self._request_on_show.at_rest:
            self._on_rest()
        elif has_new_studies or (self._request_on_show.is_draft and not self._rest.isActive()):
            self._rest.start()
        self.content_changed.emit()
        if self._request.time != self.time:  # the cursor moved while this was being built
            self._ask()


_STILL_SAFE = " Your work is unharmed, and you can still save it."
