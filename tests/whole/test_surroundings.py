"""The product among real servers, clients and shells that do not behave as the usual ones do."""

import json
import socket
import subprocess
from http.client import HTTPConnection
from ipaddress import ip_address

import pytest
import requests
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from tests.support.keys import certified, rsa_key
from tests.support.product import CASES, Product
from tests.support.releases import ask, upgrade
from tests.support.services import free_port, listens, program, wait_for

pytestmark = [pytest.mark.processes, pytest.mark.own_databases]


def token_for(product, username):
    return {"Authorization": f"Bearer {product.rocio('token', username, 'Bench').stdout.strip()}"}


def test_gunicorn_reads_a_chunked_body_sent_with_a_token_from_the_command(demo):
    headers = {**token_for(demo, "technician"), "Content-Type": "application/json"}
    assert "already have a token" in demo.rocio("token", "technician", "Bench").stderr
    demo.start_service("web")
    wait_for(lambda: listens(demo.port), "gunicorn")
    chunks = iter([b'{"notes": ', b'"In chunks"}'])
    answer = requests.patch(f"{demo.address}/api/v1/customers/1/", chunks, headers=headers, timeout=60)
    assert answer.json()["notes"] == "In chunks"


def test_silent_servers_delay_no_calculation_and_waitress_refuses_in_json(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        place = f"127.0.0.1:{silent.getsockname()[1]}"
        settings = {"EMAIL_URL": f"smtp://lab:a#b/ñ@{place}", "ROCIO_MAIL_FROM": "lab@lab.example"}
        with Product(tmp_path, **settings) as product:
            upgrade(product)
            product.sql(f"UPDATE lab_laboratory SET timestamp_url = 'http://{place}/'")
            post = "from lab import mail\nfound = [mail.post('a@b.example', str(n), 'Hello', '') for n in range(30)]"
            ask(product, post)
            headers = token_for(product, "technician")
            product.serve()

            sending = "SELECT 1 FROM lab_message WHERE progress = 'running'"
            wait_for(lambda: product.sql(sending), "the first message")

            # Thirty messages in turn would take ten minutes, which is longer than this waits.
            [(job,)] = product.sql("SELECT id FROM calibration_job WHERE state = 'returned'")
            queued = requests.post(
                f"{product.address}/api/v1/jobs/{job}/compute/", json={}, headers=headers, timeout=60
            )
            done = f"SELECT 1 FROM calibration_calculation WHERE id = {queued.json()['id']} AND progress = 'done'"
            wait_for(lambda: product.sql(done), "the calculation", 120)
            assert product.sql("SELECT count(*) FROM lab_message WHERE progress = 'waiting'")[0][0] > 20

            client = HTTPConnection("127.0.0.1", product.port, timeout=60)
            client.request("POST", "/api/v1/logger-files/", headers={"Content-Length": str(2**30)})
            answer = client.getresponse()
            assert (answer.status, json.load(answer)["code"]) == (413, "too_large")


def test_redis_over_tls_must_prove_who_it_is(tmp_path):
    key, port, files = rsa_key(), free_port(), [tmp_path / name for name in ("redis.crt", "redis.key")]
    names = x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))])
    files[0].write_bytes(certified("Test Redis", key, extension=names).public_bytes(Encoding.PEM))
    files[1].write_bytes(key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
    tls = f"--port 0 --bind 127.0.0.1 --tls-port {port} --tls-auth-clients no".split()
    with Product(tmp_path) as product:
        redis = program("redis-server", "redis-server")
        product.start(redis, *tls, "--tls-cert-file", files[0], "--tls-key-file", files[1], "--save", "")
        wait_for(lambda: listens(port), "Redis")
        said = []
        for query in ("", f"?ssl_ca_certs={files[0]}"):
            product.environment["REDIS_URL"] = f"rediss://127.0.0.1:{port}/0{query}"
            said.append(product.python("from lab.operations.checks import _broker\nprint(*_broker())"))
    assert "CERTIFICATE_VERIFY_FAILED" in said[0] and not said[1].strip()


def test_a_database_that_cannot_hold_spanish_is_refused_by_name(tmp_path, postgres):
    postgres.client("createdb", "--maintenance-db", postgres.url(), "-E", "SQL_ASCII", "-T", "template0", "ascii")
    with Product(tmp_path, DATABASE_URL=postgres.url("ascii")) as product:
        done = product.rocio("prepare")
    assert done.returncode == 1 and "encoding is SQL_ASCII, and Rocío needs UTF8" in done.stderr


def test_a_closed_pipe_ends_a_command_quietly(product):
    command = [product.programs / "rocio", "evaluate", CASES / "th-007-full-run.json", "--json"]
    with subprocess.Popen(command, env=product.environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
