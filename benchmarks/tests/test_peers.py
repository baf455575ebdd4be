"""How libraries are installed and treated."""

import zipfile

import numpy as np
import pytest

from degbench.compare.adapters.marks import Marks
from degbench.compare.peers import PEERS, environment_of_package
from degbench.environments import PYTHON, Environment, why_pip_failed
from degbench.errors import BenchError, PeerError
from degbench.folders import ROOT


def test_the_manual_names_every_peer_and_pin():
    manual = (ROOT / "benchmarks" / "README.md").read_text(encoding="utf-8")
    for peer in PEERS.values():
        assert f"`{peer.name}`" in manual
        assert peer.environment is None or peer.environment.requirements[0].replace("==", " ") in manual


def test_a_missing_wheel_is_named_with_the_python(tmp_path):
    zipfile.ZipFile(tmp_path / "peer-1.0-cp27-cp27m-win32.whl", "w").close()
    with pytest.raises(PeerError, match=f"^peer 1.0 has no wheel for {PYTHON} on "):
        Environment("peer", ("peer==1.0", "--no-index", f"--find-links={tmp_path}")).python()


def test_a_lost_connection_is_not_taken_for_a_missing_wheel(tmp_path):
    (tmp_path / "log").write_text("Retrying (4)\n(from versions: none)\nNo matching distribution found for a")
    assert "cannot reach" in why_pip_failed(tmp_path / "log")


def test_our_package_is_installed_anew_when_a_header_changes(tmp_path):
    with pytest.raises(BenchError, match="a wheel of deg-ann"):
        environment_of_package(tmp_path)
    (tmp_path / "pyproject.toml").touch()
    (tmp_path / "include" / "deg").mkdir(parents=True)
    before = environment_of_package(tmp_path)
    assert environment_of_package(tmp_path) == before
    (tmp_path / "include" / "deg" / "deg.hpp").write_text("changed")
    assert environment_of_package(tmp_path) != before


def test_marks_are_consolidated_at_a_tenth_of_the_index():
    marked, consolidated_at = [], []
    marks = Marks(marked.extend, lambda: consolidated_at.append(len(marked)))
    marks.count_inserted(1000)
    marks.erase(np.arange(50))
    marks.erase(np.arange(50, 300))
    assert marked == list(range(300))
    assert consolidated_at == [100, 190, 271]
