"""Joins the session and its worker to the widgets, by signals. Widgets talk to this and not to each other."""

from collections.abc import Callable, Hashable
from dataclasses import replace

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from ecolab import diagnostics
from ecolab.errors import EcolabError
from ecolab.files.document import Document
from ecolab.files.opening import Opened
from ecolab.model.model import Point
from ecolab.pages.registry import PLANE, main_page_of
from ecolab.ui.theme import Theme
from ecolab.workspace import edits
from ecolab.workspace.boards.builder import BoardBuilder
from ecolab.workspace.boards.parts import Board
from ecolab.workspace.findings import Findings, Researcher
from ecolab.workspace.labs import course
from ecolab.workspace.landmarks import Landmarks
from ecolab.workspace.requests import Request
from ecolab.workspace.scene import Scene, SceneBuilder
from ecolab.workspace.session import Session
from ecolab.workspace.worker import Worker, reporting

_REST = 90  # milliseconds without a new scene, after which slower work begins
_PAUSE = 900  # milliseconds without input that end a gesture which has no release, such as typing


class Controller(QObject):
    document_changed = Signal()
    scene_changed = Signal()
    board_changed = Signal()
    progressed = Signal(float)  # the share done of some long work, or 1 when it is over
    findings_changed = Signal()
    landmarks_changed = Signal()
    warmed = Signal()  # the engine is ready
    theme_changed = Signal()
    time_changed = Signal()
    compiling = Signal(int, int)
    failed = Signal(str)
    cancelled = Signal()
    stopping = Signal()
    _built = Signal(object)
    _found = Signal()

    def __init__(self, opened: Opened, theme: Theme, parent: QObject) -> None:
        super().__init__(parent)
        self.session = Session(opened)
        self.session.listeners.append(self._on_document)
        self.theme = theme
        self.scene: Scene | None = None
        self.board: Board | None = None  # at most one of the two is on show
        self.time: float | None = None  # of the playing cursor
        self._request = Request(self.document)
        self._builder: SceneBuilder | None = None
        self._started, self._text = False, self.document.text
        self._board_builder, self.landmarks = BoardBuilder(), Landmarks()
        self._worker = Worker(self._build, self._built.emit, self.report, patience=0.25)
        self._built.connect(self._on_scene, Qt.ConnectionType.QueuedConnection)
        self._researcher = Researcher(self._found.emit, self.report)
        self._found.connect(self.findings_changed, Qt.ConnectionType.QueuedConnection)
        self._pages: frozenset[str] = frozenset()
        self._rest = QTimer(self, singleShot=True, interval=_REST)
        self._rest.timeout.connect(self._on_rest)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(self.session.end_gesture)

    @property
    def document(self) -> Document:
        return self.session.document

    @property
    def held_document(self) -> Document:
        """With the view and the time that the app picked, so that they stay as they are on screen."""
        document, shown = self.document, self.shown
        return (
            edits.hold_frame(document, shown.view, shown.until)
            if shown and shown.model.key == document.model.key
            else document
        )

    @property
    def up_to_date(self) -> bool:
        return self.shown is not None and self.shown.document is self.document and not self.is_working

    @property
    def is_working(self) -> bool:
        return self._worker.busy

    @property
    def is_warm(self) -> bool:
        return self._builder is not None

    @property
    def shown(self) -> Scene | Board | None:
        return self.scene or self.board

    @property
    def outdated(self) -> bool:
        """Whether the plots are still those of another model, so that a place on them means nothing in this one."""
        if not self.shown:
            return True
        old, new = self.shown.model, self.document.model
        return (old.kind, old.variables, old.parameters.keys()) != (new.kind, new.variables, new.parameters.keys())

    @property
    def span(self) -> float:
        """Of the time to play through. Orbits that all blow up early would otherwise leave a long wait."""
        ended = float(self.scene.orbits.solution.end_times.max(initial=0)) if self.scene else 0.0
        return ended or (self.shown.until if self.shown else 0.0)

    @property
    def findings(self) -> Findings:
        """Only those that are true of the present scene."""
        return self._researcher.about(self.scene) if self.scene else Findings()

    @property
    def at_rest(self) -> bool:
        """Whether the slower findings are in too."""
        provisional = self.board and self.board.provisional and not self._request.cancelled
        return self.up_to_date and not provisional and not self._rest.isActive() and not self._researcher.busy

    def want_pages(self, pages: frozenset[str]) -> None:
        """The dock says which of its pages are on show; the others are not worked out."""
        self._pages = pages
        self._rest.start()

    def cancel(self) -> None:
        self._ask(cancelled=True)
        self.cancelled.emit()

    def _on_rest(self) -> None:
        if self.board and self.board.provisional and self.board.document is self.document and not self._request.at_rest:
            self._ask(at_rest=True)
        if self.scene and self.scene.document is self.document:
            if not self.scene.equilibria.complete and not self._request.at_rest:
                self._ask(at_rest=True)
            self._researcher.study(self.scene, self._pages)

    def start(self) -> None:
        if not self._started:
            self._started = True
            QTimer.singleShot(0, self, self._ask)

    def stop(self) -> None:
        self._pause.stop()
        self._rest.stop()
        self.stopping.emit()
        self._researcher.stop()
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
            self.document_changed.emit()  # so that whatever was touched springs back
            (refuse or self.failed.emit)(str(error))
            return False
        if changed == document and not reframe:
            changed = replace(self.document, selection=changed.selection)
        self.session.change(changed, label, gesture)
        self._pause.stop() if held else self._pause.start()
        return True

    def select(self, **changes: object) -> None:
        self.session.change(edits.select(self.document, **changes), "select")

    def hover(self, state: Point | None) -> None:
        state = None if "orbits" in course.hidden(self.document) or course.is_drawing(self.document) else state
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
        if self.board and (time is None or not self._worker.busy):  # a moving cursor must not overtake long work
            self._ask()

    def report(self, error: BaseException) -> None:
        """Safe from any thread."""
        self.failed.emit(str(error) if isinstance(error, EcolabError) else diagnostics.record(error) + _STILL_SAFE)

    def _ask(self, **changes: object) -> None:
        request = replace(self._request, time=self.time, **changes)  # type: ignore[arg-type]
        self._request = replace(request, events=self.landmarks.reached(request.document.model))
        if self._started:
            self._worker.ask(self._request)

    def _on_document(self) -> None:
        hover = None if course.pending(self.document) else self._request.hover
        self._ask(
            document=self.document, at_rest=False, cancelled=False, hover=hover
        )  # first, so that the two threads overlap
        self.document_changed.emit()

    def _build(self, request: Request, checkpoint: Callable[[], None]) -> Scene | Board:
        if not self._builder:
            from ecolab.engine.compile.warm_up import warm_up

            warm_up(self.compiling.emit)
            self._builder = SceneBuilder()
            self.warmed.emit()
            request = self._request  # the window has found its size by now
        if request.document.text != self._text:  # what they remember is of no more use, and can be large
            self._text, self._builder, self._board_builder = request.document.text, SceneBuilder(), BoardBuilder()
        if main_page_of(request.document) is PLANE:
            return self._builder.build(request, checkpoint)
        with reporting(checkpoint, self.progressed.emit) as progress:
            return self._board_builder.build(request, progress)

    def _on_scene(self, scene: Scene | Board) -> None:
        if isinstance(scene, Board):
            if not self.board or self.board.document is not scene.document:
                self._rest.start()
            self.scene, self.board = None, scene
            self.board_changed.emit()
            if self._request.time != self.time:  # the cursor moved while this was being built
                self._ask()
            return
        old, self.scene, self.board = self.scene, scene, None
        if not old or old.document is not scene.document or old.key != scene.key:  # a mere hover does not count
            self._researcher.leave(scene)
            self._rest.start()
        self.scene_changed.emit()


_STILL_SAFE = " Your work is unharmed, and you can still save it."
