import fcntl
import shutil

import pytest

from tests.support.browser import chromium
from tests.support.product import Product
from tests.support.services import Postgres


@pytest.fixture
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture
def product(tmp_path, request):
    environment = {}
    if request.config.option.postgresql:
        environment["DATABASE_URL"] = request.getfixturevalue("postgres").new_database()
    with Product(tmp_path, **environment) as product:
        yield product


@pytest.fixture(scope="session")
def built_demo(tmp_path_factory, worker_id, request):
    """Built once, by whichever of pytest's workers asks first."""
    base = tmp_path_factory.getbasetemp()
    shared = base if worker_id == "master" else base.parent
    builder, dump = Product(shared / "demo"), shared / "demo" / "dump.sql"
    with (shared / "demo.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (shared / "demo.built").exists():
            server = request.config.option.postgresql and request.getfixturevalue("postgres")
            if server:
                builder.environment["DATABASE_URL"] = server.new_database()
            done = builder.rocio("demo")
            assert (done.returncode, done.stderr) == (0, "")
            if server:
                server.client("pg_dump", "--file", dump, builder.environment["DATABASE_URL"])
            (shared / "demo.built").touch()
    return builder.home, dump


@pytest.fixture
def demo(product, built_demo, request):
    """A copy of the demo laboratory that a test may change."""
    home, dump = built_demo
    shutil.copytree(home, product.home)
    if url := product.environment.get("DATABASE_URL"):
        request.getfixturevalue("postgres").client("psql", "--set", "ON_ERROR_STOP=1", "--file", dump, url)
    return product
