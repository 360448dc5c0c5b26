import fcntl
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
def demo_home(tmp_path_factory, worker_id):
    """Built once, by whichever of pytest's workers asks first."""
    base = tmp_path_factory.getbasetemp()
    shared = base if worker_id == "master" else base.parent
    builder = Product(shared / "demo")
    with (shared / "demo.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (shared / "demo.built").exists():
            done = builder.rocio("demo")
            assert (done.returncode, done.stderr) == (0, "")
            (shared / "demo.built").touch()
    return builder.home


@pytest.fixture
def demo(product, demo_home):
    """A copy of the demo laboratory that a test may change."""
    shutil.copytree(demo_home, product.home)
    return product
