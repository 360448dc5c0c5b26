import functools

import pytest
from django.core.cache import cache
from django.db.backends.base.operations import BaseDatabaseOperations

from certificates.pdf import keys
from lab import guards
from tests.support.copies import copy_of
from tests.support.laboratory import Lab

# Making an RSA key takes up to a second, so the tests' laboratories share one.
keys.self_signed = functools.cache(keys.self_signed)

_flush = BaseDatabaseOperations.execute_sql_flush


def _flush_past_the_guards(operations, statements):
    with guards.lifted():
        _flush(operations, statements)


BaseDatabaseOperations.execute_sql_flush = _flush_past_the_guards


@pytest.fixture(autouse=True)
def forget_rates():
    cache.clear()


@pytest.fixture
def lab(db):
    return copy_of(Lab)


@pytest.fixture
def as_(client):
    def signed_in(user):
        client.force_login(user)
        return client

    return signed_in


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_collection_modifyitems(items):
    """Lets `-m django_db` select every test that uses the database."""
    for item in items:
        if {"db", "transactional_db"} & set(item.fixturenames) and not item.get_closest_marker("django_db"):
            item.add_marker(pytest.mark.django_db(transaction="transactional_db" in item.fixturenames))
    yield
    # The slow ones go first, so that the workers end together.
    items.sort(key=lambda item: item.path.parent.name != "whole" or not item.get_closest_marker("processes"))
