"""The helper process: answers each line with one."""

import contextlib
import signal
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from ecolab.analysis.symbolic import packed, tasks, unpacked
from ecolab.analysis.symbolic.equations import equations_of
from ecolab.analysis.symbolic.time_limit import OutOfTime, limited
from ecolab.model.model import Model

MEMORY_LIMIT = 400 << 20  # bytes, beyond what loading takes


def _limit_memory() -> None:
    if sys.platform == "linux":  # elsewhere the time limit is the only bound
        import resource

        with contextlib.suppress(OSError, ValueError):
            limit = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize() + MEMORY_LIMIT
            resource.setrlimit(resource.RLIMIT_AS, (limit, limit))


def _result(request: dict[str, Any]) -> Any:
    if "task" in request:
        model = Model.from_text(request["text"]).with_parameters(**request["values"])
        return getattr(tasks, request["task"])(model, **request["arguments"])
    module, name = request["method"].split(".")
    method = getattr(import_module(f"{__package__}.methods.{module}"), name)
    return limited(request["seconds"], lambda: method(equations_of(request["letters"]), *request["arguments"]))


def serve() -> None:
    _limit_memory()
    alarm = getattr(signal, "alarm", lambda _seconds: None)  # ends this process even if its parent was killed
    print("ready", flush=True)
    for line in sys.stdin:
        request = unpacked(line)
        alarm(round(3 * request["patience"]))
        try:
            answer = {"result": _result(request)}
        except OutOfTime:
            answer = {"late": True}
        except MemoryError:
            return
        except Exception as error:  # sympy gives up in many ways
            answer = {"error": repr(error)}
        alarm(0)
        print(packed(answer), flush=True)
