import functools

import pytest

from certificates.pdf import keys
from tests.support.laboratory import Lab

# Making an RSA key takes up to a second, so the tests' laboratories share one.
keys.self_signed = functools.cache(keys.self_signed)


@pytest.fixture
def lab(db):
    return Lab()


@pytest.fixture
def as_(client):
    def signed_in(user):
        client.force_login(user)
        return client

    return signed_in


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Lets `-m django_db` select every test that uses the database."""
    for item in items:
        if {"db", "transactional_db"} & set(item.fixturenames) and not item.get_closest_marker("django_db"):
            item.add_marker(pytest.mark.django_db(transaction="transactional_db" in item.fixturenames))
