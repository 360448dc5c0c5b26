"""Loaded before Django's settings, so that no test can reach a real laboratory's folder, database or broker."""

import os
import tempfile
from contextlib import ExitStack

import pytest
from hypothesis import settings

from tests.support import services

SKIPS_FAIL = bool(os.environ.get("ROCIO_TEST_NO_SKIPS"))
_no_postgresql = pytest.StashKey[str]()

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--postgresql", action="store_true", help="use a throwaway PostgreSQL in place of SQLite")


@pytest.hookimpl(wrapper=True)
def pytest_load_initial_conftests(early_config, args):
    for name in list(os.environ):
        if name.startswith("ROCIO_") or name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "DJANGO_SETTINGS_MODULE"):
            del os.environ[name]
    os.environ["no_proxy"] = ",".join(filter(None, ["127.0.0.1", os.environ.get("no_proxy")]))
    stack = ExitStack()
    early_config.add_cleanup(stack.close)
    os.environ["ROCIO_HOME"] = stack.enter_context(tempfile.TemporaryDirectory(prefix="rocio-test-"))
    if "--postgresql" in args:
        try:
            os.environ["DATABASE_URL"] = stack.enter_context(services.Postgres()).url()
        except pytest.skip.Exception as skip:
            early_config.stash[_no_postgresql] = skip.msg
    return (yield)


def pytest_runtest_setup(item):
    if reason := item.config.stash.get(_no_postgresql, ""):
        pytest.skip(reason)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and SKIPS_FAIL:
        report.outcome, report.longrepr = "failed", f"No test may be skipped here. {report.longrepr[2]}"
    return report
