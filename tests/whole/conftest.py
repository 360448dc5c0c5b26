import shutil

import pytest

from tests.support.browser import chromium
from tests.support.product import Product


@pytest.fixture
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def product(tmp_path):
    with Product(tmp_path) as product:
        yield product


@pytest.fixture(scope="session")
def demo_home(tmp_path_factory):
    builder = Product(tmp_path_factory.mktemp("demo"))
    done = builder.rocio("demo")
    assert (done.returncode, done.stderr) == (0, "")
    return builder.home


@pytest.fixture
def demo(product, demo_home):
    """A copy of the demo laboratory that a test may change."""
    shutil.copytree(demo_home, product.home)
    return product
