import json
import shutil
import socket
import subprocess
import sys
import sysconfig
from pathlib import Path
from urllib.request import urlopen

import pytest

from tests.support.pdfs import needs_pdf, text_of
from tests.support.product import CASES, ROOT, Product
from tests.support.services import wait_for

pytestmark = pytest.mark.processes

ANNEX = CASES / "pc-026-annex-as-printed.json"


def annex_certificate(product):
    pdfs = (path.read_bytes() for path in (product.home / "files").glob("*/*"))
    return next(pdf for pdf in pdfs if pdf.startswith(b"%PDF") and "DEMO-ANNEX-X" in text_of(pdf))


def test_evaluate_prints_a_budget_and_needs_no_data_folder(product):
    text = " ".join(product.rocio("evaluate", ANNEX).stdout.split())
    assert "40 40.1 41.15 1.05 0.84" in text
    assert "standard_1.drift 0 0.202 1 rectangular 23.3 PC-026 eq. 9" in text
    assert (
        json.loads(product.rocio("evaluate", ANNEX, "--json").stdout)["points"][0]["reported"]["correction"] == "1.05"
    )
    assert not product.home.exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["evaluate", "absent.json"], "cannot be read"),
        (["evaluate", "misspelt.json"], "standards[0].drfit: unknown key"),
        (["evaluate", "huge.json"], "larger than the limit"),
        (["verify", "misspelt.json"], "There is no laboratory"),
        (["serve", "--port", "99999"], "Cannot listen"),
    ],
)
def test_a_refusal_names_its_cause(product, arguments, message):
    (product.folder / "misspelt.json").write_text(ANNEX.read_text().replace('"drift"', '"drfit"'))
    (product.folder / "huge.json").write_bytes(b" " * 6 * 2**20)
    done = product.rocio(*arguments)
    assert (done.returncode, done.stdout) == (1, "")
    assert message in done.stderr
    assert not product.home.exists()


def test_a_port_in_use_is_refused(product):
    with socket.create_server(("127.0.0.1", product.port)):
        assert "Cannot listen" in product.rocio("serve", "--port", product.port).stderr


@needs_pdf
def test_the_demo_has_the_annexs_certificate_and_one_changed_byte_fails_verify(demo):
    pdf = annex_certificate(demo)
    assert "40.1 41.15 1.05 0.84" in text_of(pdf)
    assert "Demonstration" in text_of(pdf)
    (demo.folder / "whole.pdf").write_bytes(pdf)
    (demo.folder / "changed.pdf").write_bytes(pdf[:500] + bytes([pdf[500] ^ 1]) + pdf[501:])
    assert demo.rocio("verify", "whole.pdf").returncode == 0
    changed = demo.rocio("verify", "changed.pdf")
    assert (changed.returncode, "altered" in changed.stderr) == (1, True)


@needs_pdf
def test_the_demo_is_built_once_and_never_into_real_data(demo):
    events = demo.sql("SELECT count(*) FROM lab_event")
    assert demo.rocio("demo").returncode == 0
    demo.sql("UPDATE lab_laboratory SET is_demo = false")
    for command in (["demo"], ["serve", "--demo", "--port", demo.port]):
        done = demo.rocio(*command)
        assert (done.returncode, "has real data" in done.stderr) == (1, True)
    assert demo.sql("SELECT count(*) FROM lab_event") == events


@needs_pdf
def test_a_start_finishes_what_a_killed_server_left_running(demo):
    newest = "SELECT max(id) FROM calibration_calculation"
    demo.sql(
        "INSERT INTO calibration_calculation (progress, progress_at, attempts, error, inputs, requested_at, job_id, "
        "requested_by_id, chain, sensors) "
        "SELECT 'running', current_timestamp, 1, '', inputs, requested_at, job_id, requested_by_id, chain, sensors "
        "FROM "
        f"calibration_calculation WHERE id = ({newest})",
    )
    demo.serve()
    wait_for(lambda: demo.sql("SELECT DISTINCT progress FROM calibration_calculation") == [("done",)], "the sweep", 60)
    assert demo.sql(f"SELECT attempts FROM calibration_calculation WHERE id = ({newest})") == [(2,)]


@needs_pdf
def test_invite_lets_a_locked_out_administrator_in(demo):
    demo.serve()
    path = demo.rocio("invite", "administrator").stdout.strip().partition(":8000")[2]
    assert b"Choose your password" in urlopen(demo.address + path).read()


@needs_pdf
def test_a_wheel_works_with_no_checkout(tmp_path, built_demo):
    def run(*command):
        subprocess.run(command, check=True, capture_output=True, cwd=tmp_path)

    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", ROOT)
    run(sys.executable, "-m", "venv", "--without-pip", "venv")
    python = tmp_path / "venv" / "bin" / "python"
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--no-deps",
        "--no-index",
        *tmp_path.glob("dist/*.whl"),
    )
    # The dependencies are borrowed. A folder named in a .pth file has its own .pth files ignored, the checkout's too.
    [packages] = tmp_path.glob("venv/lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    source = subprocess.check_output([python, "-c", "import lab; print(lab.__file__)"], cwd=tmp_path, text=True)
    assert Path(source).is_relative_to(packages)

    shutil.copytree(built_demo[0], tmp_path / "rocio-demo")
    with Product(
        tmp_path / "elsewhere", python.parent, XDG_DATA_HOME=str(tmp_path), HOME=str(tmp_path), ROCIO_HOME=""
    ) as product:
        product.serve("--demo")
        assert "rocio-demo" in product.log
        for path in ("/healthz", "/sign-in/", "/static/rocio.css", "/static/fonts/Roboto-Regular.ttf"):
            assert urlopen(product.address + path).status == 200
        # This needs the published examples, the fonts and the PDF's style sheet.
        product.environment["ROCIO_HOME"] = str(tmp_path / "rocio-demo")
        assert "Report" in product.rocio("validate").stdout


def test_the_web_process_starts_without_the_heavy_libraries(product):
    script = "import sys, lab.wsgi, lab.urls; print({'weasyprint', 'GTC', 'matplotlib', 'pyhanko'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], env=product.environment, text=True) == "set()\n"


def test_the_compose_file_has_the_specifications_form():
    command = [
        sys.executable,
        "-m",
        "check_jsonschema",
        "--builtin-schema",
        "vendor.compose-spec",
        "docker-compose.yml",
    ]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
