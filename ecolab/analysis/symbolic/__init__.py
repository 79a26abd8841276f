"""Formulas, from sympy. It can run without end or fill the memory, so it runs in a process that can be killed."""

import atexit
import base64
import contextlib
import pickle
import queue
import subprocess
import threading
from dataclasses import replace
from typing import Any

from ecolab import locations
from ecolab.analysis.algebra.letters import Letters
from ecolab.model.model import Model

HELPER_FLAG = "--symbolic"
TIME_LIMIT = 5.0  # seconds for one task
_TIME_TO_START = 60.0
_SLOWEST = 5  # times the processor's time, on a busy computer


class TooHard(Exception):
    """A task passed its limit of time or memory, or sympy could not do it."""


class OutOfTime(TooHard):
    """It was the time."""


class Stopped(TooHard):
    """The window closed meanwhile. That says nothing about the task, so it must not be remembered."""


def packed(value: object) -> str:
    """One line, for the pipe between this program and its own helper."""
    return base64.b64encode(pickle.dumps(value)).decode()


def unpacked(line: str) -> Any:
    return pickle.loads(base64.b64decode(line))


class _Helper:
    def __init__(self) -> None:
        self.process = locations.start_helper(HELPER_FLAG, stdin=subprocess.PIPE)
        self.answers: queue.SimpleQueue[str] = queue.SimpleQueue()
        self.started, self.last_text = False, ""
        threading.Thread(target=self._listen, name="ecolab symbolic", daemon=True).start()

    def _listen(self) -> None:
        with contextlib.suppress(OSError), self.process:
            for line in self.process.stdout or ():
                self.answers.put(line)
        self.answers.put("")

    def ask(self, request: dict[str, Any]) -> dict[str, Any]:
        assert self.process.stdin
        if not self.started:
            self.started = bool(self.answers.get(timeout=_TIME_TO_START))
        self.process.stdin.write(packed(request) + "\n")
        self.process.stdin.flush()
        answer: dict[str, Any] = unpacked(self.answers.get(timeout=request["patience"]))
        self.last_text = request.get("text", self.last_text)
        return answer


_one_at_a_time = threading.Lock()
_running: list[_Helper] = []
_too_hard: dict[tuple[str, str, str], None] = {}  # so that a slider does not wait for the same failure again


@atexit.register
def stop() -> None:
    with contextlib.suppress(IndexError):
        _running.pop().process.kill()


def has_seen(model: Model) -> bool:
    """Whether the helper has this model's formulas at hand, so that asking will be quick."""
    return any(helper.last_text == model.text for helper in list(_running))


def _answer_to(request: dict[str, Any]) -> Any:
    with _one_at_a_time:
        try:
            if not _running:
                _running.append(_Helper())
            answer = _running[0].ask(request)
        except (queue.Empty, OSError, ValueError, IndexError, EOFError) as error:
            if not _running and not isinstance(error, FileNotFoundError | PermissionError):
                raise Stopped from None
            stop()
            answer = {"late": isinstance(error, queue.Empty)}
    if "result" not in answer:
        raise OutOfTime if answer.get("late") else TooHard(answer.get("error", ""))
    return answer["result"]


def start() -> None:
    """So that sympy loads while something else does."""
    with _one_at_a_time, contextlib.suppress(OSError):
        if not _running:
            _running.append(_Helper())


def compute(task: str, model: Model, subject: str = "", **arguments: Any) -> Any:
    """Runs a function of `tasks`. `subject` is any further text whose formulas it works on."""
    key = task, model.text, subject
    if key in _too_hard:
        raise TooHard
    request = {"task": task, "text": model.text, "values": dict(model.parameters), "arguments": arguments}
    try:
        return _answer_to({**request, "patience": TIME_LIMIT})
    except TooHard as error:
        if not isinstance(error, Stopped):
            _too_hard[key] = None
        raise


def derive(method: str, letters: Letters, *arguments: Any, seconds: float = TIME_LIMIT) -> Any:
    """Runs a function of `methods`, named as in 'stability.stability', for so many seconds of the processor."""
    request = {"method": method, "letters": replace(letters), "arguments": arguments, "seconds": seconds}
    return _answer_to({**request, "patience": _SLOWEST * seconds})
