"""An RFC 3161 time-stamp server on loopback."""

import asyncio
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

from asn1crypto import keys, tsp
from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from pyhanko.sign.timestamps import DummyTimeStamper

from tests.support.keys import certified, rsa_key


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
        fault = self.server.fault
        self.server.asked.append(self.path)
        if fault == "another file":
            request["message_imprint"]["hashed_message"] = bytes(32)
        reply = asyncio.run(self.server.stamper.async_request_tsa_response(request)).dump()
        self.send_response(503 if fault == "unavailable" else 200)
        self.send_header("Content-Type", "application/timestamp-reply")
        self.end_headers()
        self.wfile.write(b"nonsense" if fault == "nonsense" else reply)

    def log_message(self, *_):
        pass


@contextmanager
def timestamp_server(authority=None):
    """It has a `url`, a list of the paths `asked`, and a `fault` that a test may set."""
    key, usage = rsa_key(), x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING])
    certificate = (
        authority.certify("Test Clock", key, usage) if authority else certified("Test Clock", key, extension=usage)
    )
    with HTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.url, server.fault = f"http://127.0.0.1:{server.server_port}/", ""
        server.asked = []
        server.stamper = DummyTimeStamper(
            asn1_x509.Certificate.load(certificate.public_bytes(Encoding.DER)),
            keys.PrivateKeyInfo.load(key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption())),
        )
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
