"""Work that is too slow for a frame. A page asks for it by a key, and is built again when the answer has come."""

import contextlib
import threading
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from ecolab.workspace.worker import Overtaken, Worker

Compute = Callable[[Callable[[], None]], Any]  # takes a checkpoint


class Study(NamedTuple):
    name: str
    key: Hashable  # all that the answer depends on. An answer is handed out only for its own key
    compute: Compute
    tab: str = ""  # it is wanted only while this tab of the dock is open; otherwise always
    draft: Compute | None = None  # something quicker, to show meanwhile
    numerical: bool = False  # it has a thread to itself, so that slow algebra never holds it up


class Answer(NamedTuple):
    key: Hashable
    value: Any
    final: bool = True


class StudyRunner:
    """`announce` and `fail` are called on its threads."""

    def __init__(self, announce: Callable[[], None], fail: Callable[[Exception], None]) -> None:
        self.answers: Mapping[str, Answer] = {}  # replaced, and never changed
        self._announce, self._lock = announce, threading.Lock()
        self._wanted: Sequence[Study] = ()
        self._numerical, self._symbolic = (Worker(self._work, lambda _: None, fail, patience=60) for _ in range(2))

    @property
    def busy(self) -> bool:
        return self._numerical.busy or self._symbolic.busy

    def want(self, studies: Sequence[Study]) -> bool:
        """Any other work stops at its next checkpoint. Returns whether some of these are new."""
        any_new = not all(map(self._is_wanted, studies))
        self._wanted = studies
        return any_new

    def start(self, open_tab: str) -> None:
        due = [study for study in self._wanted if study.tab in ("", open_tab)]
        self._numerical.ask([study for study in due if study.numerical])
        self._symbolic.ask([study for study in due if not study.numerical])

    def stop(self) -> None:
        self._wanted = ()
        self._numerical.stop()
        self._symbolic.stop(wait=0)  # it may be waiting for the helper process, which is ended next

    def _is_wanted(self, study: Study) -> bool:
        return any(study.name == wanted.name and study.key == wanted.key for wanted in self._wanted)

    def _work(self, studies: list[Study], _checkpoint: Callable[[], None]) -> None:
        for study in studies:
            old = self.answers.get(study.name)
            if not (old and old.final and old.key == study.key):
                with contextlib.suppress(Overtaken):
                    self._work_on(study)

    def _work_on(self, study: Study) -> None:
        def checkpoint() -> None:
            if not self._is_wanted(study):
                raise Overtaken

        checkpoint()
        if study.draft:
            self._keep(study.name, Answer(study.key, study.draft(checkpoint), final=False))
        self._keep(study.name, Answer(study.key, study.compute(checkpoint)))

    def _keep(self, name: str, answer: Answer) -> None:
        with self._lock:
            self.answers = {**self.answers, name: answer}
        if self._wanted:
            self._announce()
