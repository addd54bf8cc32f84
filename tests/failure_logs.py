"""A pytest plugin: a test that fails prints the logs of the daemons that it ran."""

import pytest

LAST_LINES = 60
LOG_NAMES = ("log", "*.log", "*/log", "*/*.log")


def logs_of(item, since):
    """Those in the test's own folder, and those of shared fixtures that were written meanwhile."""
    own = getattr(item, "funcargs", {}).get("tmp_path")
    base = item.config._tmp_path_factory.getbasetemp()
    files = [file for name in LOG_NAMES for file in base.glob(f"*/{name}")]
    # pytest also links to the newest folder of each name.
    files = sorted({file.resolve() for file in files if file.is_file()})
    return [file for file in files if own in file.parents or file.stat().st_mtime >= since]


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item, call):
    if call.when == "setup":
        item.started_at = call.start
    report = (yield).get_result()
    if not report.failed or not hasattr(report.longrepr, "addsection"):
        return
    for file in logs_of(item, item.started_at):
        lines = file.read_text(errors="replace").splitlines()[-LAST_LINES:]
        if lines:
            report.longrepr.addsection(str(file), "\n".join(lines))
