"""The schema, its docs and the manual's example, against a server that listens."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management import call_command
from playwright.sync_api import expect

from certificates.models import Certificate
from tests.support.api import schema, secret_for
from tests.support.browser import Person, chromium
from tests.support.laboratory import PASSWORD, do_waiting_work
from tests.support.pdfs import needs_pdf
from tests.support.product import ROOT
from tests.support.services import wait_for

pytestmark = pytest.mark.slow

MANUAL = (ROOT / "docs" / "api.md").read_text()
DIRECT = {**os.environ, "no_proxy": "*", "NO_PROXY": "*"}


def test_the_schema_is_valid_with_no_warning(tmp_path, capsys):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    assert capsys.readouterr().err == ""


def test_the_manual_names_every_route(db):
    names = {part for path in schema()["paths"] for part in path.split("/")[3:] if part and "{" not in part}
    assert {name for name in names if not re.search(rf"[`/ ]{name}[`/]", MANUAL)} == set()


def test_the_docs_work_offline_under_the_strict_policy(live_server, lab):
    secret, asked = secret_for(lab.technician), []
    with chromium() as browser:
        reader = Person(browser, live_server.url)
        page = reader.page
        page.on("request", lambda request: asked.append(request.url))
        policy = page.goto("/api/v1/docs/").headers["content-security-policy"]
        page.get_by_role("button", name="Authorize", exact=True).click()
        page.locator(".modal-ux input").fill(secret)
        page.locator(".modal-ux .authorize").click()
        page.locator(".modal-ux .btn-done").click()
        page.get_by_text("Whose token this is").click()
        reader.click("Try it out", "Execute")
        expect(page.locator(".live-responses-table")).to_contain_text("The technician")
    assert reader.errors == []
    assert "default-src 'self'" in policy and "unsafe" not in policy
    assert all(url.startswith(live_server.url) for url in asked)


@needs_pdf
def test_the_manuals_example_ends_with_a_signed_certificate(live_server, lab, tmp_path):
    lab.signatory.set_password(PASSWORD)
    lab.signatory.save()
    [script] = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)
    tokens = {"TECHNICIAN_TOKEN": secret_for(lab.technician), "SIGNATORY_TOKEN": secret_for(lab.signatory)}
    with subprocess.Popen(
        [sys.executable, "-c", script],
        env={**DIRECT, **tokens, "LABORATORY_URL": live_server.url},
        cwd=tmp_path,
        text=True,
        start_new_session=True,  # with no terminal, it reads the password from its input
        **dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE),
    ) as process:
        try:
            print(PASSWORD, file=process.stdin, flush=True)
            wait_for(lambda: do_waiting_work() or process.poll() is not None, "the example", 120)
        finally:
            process.kill()
        printed, errors = process.communicate()
    assert process.returncode == 0, errors
    certificate = Certificate.objects.get()
    assert (tmp_path / certificate.file_name()).read_bytes() == certificate.file.read()
    assert [float(line.split()[1]) for line in printed.splitlines()] == [40.3, 60.3, 90.3]


@needs_pdf
def test_schemathesis_finds_no_server_error(live_server, records, everything, settings, tmp_path):
    settings.API_REQUESTS_A_MINUTE = settings.API_SLOW_REQUESTS_A_MINUTE = 10**6
    # With real ids its requests reach the forms and the actions.
    (tmp_path / "schemathesis.toml").write_text(
        "".join(
            f'[[operations]]\ninclude-path-regex = "^/api/v1/{name}/"\n'
            f'parameters = {{ "path.id" = {record.pk}, "path.run_id" = {record.pk} }}\n'
            for name, record in records.items()
        )
    )
    done = subprocess.run(
        [
            Path(sys.executable).with_name("schemathesis"),
            *("run", f"{live_server.url}/api/v1/schema/", "--phases=fuzzing", "--max-examples=3", "--seed=1"),
            *("--header", f"Authorization: Bearer {secret_for(everything)}", "--suppress-health-check=all"),
            "--checks=not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance",
            "--generation-database=none",
        ],
        env=DIRECT,
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert f"Tested: {sum(map(len, schema()['paths'].values()))}" in done.stdout
