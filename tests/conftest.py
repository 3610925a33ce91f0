import re

import numpy as np
import pytest
from hypothesis import settings

from vptoolkit._native import core

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    about = "fail if a test is skipped for want of a package"
    parser.addoption("--require-extras", action="store_true", help=about)


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if reporter and session.config.getoption("--require-extras"):
        reasons = {report.longrepr[2] for report in reporter.stats.get("skipped", [])}
        for reason in filter(re.compile("could not import|pip install").search, reasons):
            reporter.write_line(f"\n{reason}", red=True)
            session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(
    params=[isa for isa in core.Isa if isa.value <= core.widest_isa().value],
    ids=lambda isa: isa.name,
)
def isa(request):
    """Run the test once on each instruction set that this processor has."""
    before = core.active_isa()
    core.set_active_isa(request.param)
    yield request.param
    core.set_active_isa(before)
