import os

import pytest
from hypothesis import HealthCheck, settings

from ecolab.diagnostics import DISAGREEMENTS

os.environ["QT_QPA_PLATFORM"] = "offscreen"

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_sessionstart():
    """This runs before the parallel workers start, so they find the kernels compiled."""
    from ecolab.engine.compile.warm_up import warm_up

    warm_up(lambda done, total: None)


@pytest.fixture(autouse=True)
def own_settings(tmp_path, monkeypatch):
    """Whatever a test is about, it fails if a second opinion disagreed with a claim, in this process or another."""
    monkeypatch.setenv("ECOLAB_SETTINGS", str(tmp_path / "settings"))
    yield
    log = tmp_path / "settings" / DISAGREEMENTS
    assert not log.exists(), log.read_text("utf-8")[:3000]
