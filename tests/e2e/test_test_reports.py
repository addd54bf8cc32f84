"""How ./dev test reports a failure, and a test that the machine cannot run."""

import re
import shutil
import sys

import pytest

from harness import ROOT, run


def test_a_failing_suite_stops_at_its_fault_and_hides_no_later_one(tmp_path):
    shutil.copy(ROOT / "dev", tmp_path)
    (tmp_path / "tools/suites").mkdir(parents=True)
    shutil.copy(ROOT / "tools/test.sh", tmp_path / "tools")
    common = (ROOT / "tools/common.sh").read_text()
    (tmp_path / "tools/common.sh").write_text(
        common + "build_programs() { :; }; install_packages() { :; }"
    )
    (tmp_path / "tools/suites/10-first.sh").write_text("run_suite() { false; echo went on; }")
    (tmp_path / "tools/suites/20-second.sh").write_text("run_suite() { echo second ran; }")
    report = run(tmp_path / "dev", "test", "--rest", status=1).stdout
    assert re.fullmatch(r"second ran\nfirst +FAILED.*\nsecond +passed.*\n", report)


def report_of(tmp_path, test, status, ci=""):
    """What pytest prints of a test that has our fixtures."""
    shutil.copy(ROOT / "tests/conftest.py", tmp_path)
    (tmp_path / "test_it.py").write_text(test)
    options = ["-rs", "-p", "no:cacheprovider", "--numprocesses=1", "--basetemp", tmp_path / "runs"]
    env = {"PYTHONPATH": ROOT / "tests", "CI": ci}
    return run(sys.executable, "-m", "pytest", *options, tmp_path, status=status, env=env).stdout


def test_a_failing_test_prints_its_daemons_logs(tmp_path):
    report = report_of(tmp_path, "def test_it(site): assert False", status=1)
    assert re.search(r"cloud1/log -*\n.*\[service.started\] leasehold-cloud ", report), report
    assert re.search(r"site2/log -*\n(.*\n)*?.*\[service.started\] leasehold ", report), report


@pytest.mark.parametrize("ci, status, outcome", [("", 0, "1 skipped"), ("true", 1, "1 failed")])
def test_what_the_machine_lacks_skips_a_test_only_outside_ci(tmp_path, ci, status, outcome):
    test = "from harness.machine import need\ndef test_it(): need(False, 'a punch card')"
    report = report_of(tmp_path, test, status, ci)
    assert outcome in report and "this test needs a punch card" in report
