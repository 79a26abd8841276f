import os
import shutil
import subprocess
import sys
import tarfile

import numba
import pytest

from build_spec import packages
from ecolab.cli import self_checks, self_test
from ecolab.engine.compile import cache


def test_the_self_test_passes_with_no_fonts_and_leaves_the_settings_alone(tmp_path):
    (fonts := tmp_path / "fonts.conf").write_text("<fontconfig></fontconfig>")
    environment = os.environ | {"FONTCONFIG_FILE": str(fonts), "DISPLAY": "", "WAYLAND_DISPLAY": ""}
    command = [sys.executable, "-m", "ecolab", "--self-test"]
    ran = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=200, check=False)
    assert (ran.returncode, ran.stdout.splitlines()[-1]) == (0, f"{len(self_test.all_checks())} passed, 0 failed")
    assert not (tmp_path / "settings").exists()


def test_a_wrong_answer_fails_the_self_test_and_the_rest_still_runs(capsys):
    checks = {"sum": lambda _: self_checks.agree("2 + 2", 5, 4), "next": lambda _: self_checks.agree("3", 3, 3)}
    assert self_test.run(checks) == 1
    lines = capsys.readouterr().out.splitlines()
    assert lines[1].startswith("FAILED")
    assert "found 5, not 4" in lines[1]
    assert lines[-1] == "1 passed, 1 failed"


@pytest.mark.parametrize("lacking", [None, "avx2", "fma", "bmi2"])
def test_shipped_kernels_are_used_only_by_a_processor_that_can_run_them(lacking, tmp_path, monkeypatch):
    monkeypatch.setattr("platform.machine", lambda: "AMD64")
    target = cache.baseline()
    (shipped := tmp_path / cache.folder_name(target.name, target.features)).mkdir()
    monkeypatch.setattr(cache, "SHIPPED", tmp_path)
    monkeypatch.setattr(cache, "host_features", lambda: set(target.needs) - {lacking})
    for setting, value in {"CPU_NAME": None, "CPU_FEATURES": None, "ENABLE_AVX": True}.items():
        monkeypatch.setattr(numba.config, setting, value)
    found = cache.shipped_folder.__wrapped__(), numba.config.CPU_NAME
    assert found == ((None, None) if lacking else (shipped, "x86-64-v3"))


@pytest.fixture
def private_bundle(tmp_path):
    """As a builder with a strict umask would leave it."""
    (bundle := tmp_path / "ecolab").mkdir(0o700)
    (bundle / "ecolab").touch(0o700)
    (bundle / "library.so").touch(0o600)
    return bundle


@pytest.mark.skipif(sys.platform != "linux", reason="other systems get a .zip")
def test_anyone_can_run_what_the_archive_holds(private_bundle):
    with tarfile.open(packages.archive(private_bundle)) as packed:
        modes = {entry.name: entry.mode for entry in packed}
    assert modes == {"ecolab": 0o755, "ecolab/ecolab": 0o755, "ecolab/library.so": 0o644}


@pytest.mark.skipif(not shutil.which("dpkg-deb"), reason="needs dpkg")
def test_the_debian_package_has_a_command_a_menu_entry_an_icon_and_a_file_type(private_bundle):
    listing = subprocess.check_output(["dpkg-deb", "--contents", packages.debian_package(private_bundle)], text=True)
    modes = {line.split()[5]: line.split()[0] for line in listing.splitlines()}
    assert modes["./opt/ecolab/ecolab"] == "-rwxr-xr-x"
    assert "./usr/bin/ecolab -> /opt/ecolab/ecolab" in listing
    for path in ("applications/ecolab.desktop", "icons/hicolor/scalable/apps/ecolab.svg", "mime/packages/ecolab.xml"):
        assert modes[f"./usr/share/{path}"] == "-rw-r--r--"


def test_the_window_s_modules_leave_the_slow_libraries_for_later():
    script = "import sys, ecolab.ui.shell.application; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "ecolab.ui.shell.window" in loaded
    assert not {"numba", "sympy", "ziamath", "scipy.linalg", "scipy.optimize"} & set(loaded)
