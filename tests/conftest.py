import functools

import pytest
from django.core.cache import cache
from django.db.backends.base.operations import BaseDatabaseOperations
from django.utils import translation

from certificates.pdf import keys
from lab.audit import triggers
from tests.support.copies import copy_of
from tests.support.laboratory import Lab

# Making an RSA key takes up to a second, so the tests' laboratories share one.
keys.self_signed = functools.cache(keys.self_signed)

_flush = BaseDatabaseOperations.execute_sql_flush


def _flush_past_the_guards(operations, statements):
    with triggers.uninstalled():
        _flush(operations, statements)


BaseDatabaseOperations.execute_sql_flush = _flush_past_the_guards


@pytest.fixture(autouse=True)
def forget_rates():
    cache.clear()


@pytest.fixture(autouse=True)
def forget_language():
    """A request leaves its language active in the thread."""
    translation.deactivate()


@pytest.fixture
def lab(db):
    return copy_of(Lab)


@pytest.fixture
def as_(client):
    def signed_in(user):
        client.force_login(user)
        return client

    return signed_in


def pytest_collection_modifyitems(config, items):
    """With --postgresql, leaves out the tests that would only do again what they did without it."""
    if config.option.postgresql:
        config.hook.pytest_deselected(items=[item for item in items if not _takes_either_database(item)])
        items[:] = filter(_takes_either_database, items)
    # The slow ones go first, so that the workers end together.
    items.sort(key=lambda item: item.path.parent.name != "whole" or not item.get_closest_marker("processes"))


def _takes_either_database(item):
    uses_one = {"db", "transactional_db", "demo", "browser"} & {*item.fixturenames}
    return (uses_one or item.get_closest_marker("django_db")) and not item.get_closest_marker("own_databases")
