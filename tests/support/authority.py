"""A certification authority on loopback, which serves its certificate and either a revocation list or OCSP."""

import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509 import ocsp

from tests.support.keys import certified, rsa_key


def key_usage(*allowed):
    names = "digital_signature content_commitment key_encipherment data_encipherment key_agreement key_cert_sign"
    return x509.KeyUsage(**{name: name in allowed for name in f"{names} crl_sign encipher_only decipher_only".split()})


class Authority(HTTPServer):
    def __init__(self, has_ocsp):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url, self.has_ocsp, self.key = f"http://127.0.0.1:{self.server_port}/", has_ocsp, rsa_key()
        self.certificate = certified(
            "Test Authority", self.key, None, 3650, None, key_usage("key_cert_sign", "crl_sign")
        )
        self.issued, self.revoked, self.is_down = {}, [], False

    def certify(self, name, key, extension):
        def at(path):
            return x509.UniformResourceIdentifier(self.url + path)

        access = [x509.AccessDescription(x509.AuthorityInformationAccessOID.CA_ISSUERS, at("certificate"))]
        others = []
        if self.has_ocsp:
            access.append(x509.AccessDescription(x509.AuthorityInformationAccessOID.OCSP, at("ocsp")))
        else:
            others.append(x509.CRLDistributionPoints([x509.DistributionPoint([at("list")], None, None, None)]))
        others += [x509.AuthorityInformationAccess(access), key_usage("digital_signature", "content_commitment")]
        certificate = certified(name, key, (self.key, self.certificate), 365, extension, *others)
        self.issued[certificate.serial_number] = certificate
        return certificate


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, now = self.server, datetime.now(UTC)
        if self.path == "/certificate":
            return self.answer("application/pkix-cert", server.certificate)
        listed = [
            x509.RevokedCertificateBuilder(one.serial_number, now - timedelta(hours=1)).build()
            for one in server.revoked
        ]
        builder = x509.CertificateRevocationListBuilder(
            server.certificate.subject, now, now + timedelta(days=7), [], listed
        )
        return self.answer("application/pkix-crl", builder.sign(server.key, hashes.SHA256()))

    def do_POST(self):
        server, now = self.server, datetime.now(UTC)
        request = ocsp.load_der_ocsp_request(self.rfile.read(int(self.headers["Content-Length"])))
        asked = server.issued[request.serial_number]
        status, since = ocsp.OCSPCertStatus.GOOD, None
        if asked in server.revoked:
            status, since = ocsp.OCSPCertStatus.REVOKED, now - timedelta(hours=1)
        builder = ocsp.OCSPResponseBuilder().add_response(
            asked, server.certificate, request.hash_algorithm, status, now, now + timedelta(days=7), since, None
        )
        builder = builder.responder_id(ocsp.OCSPResponderEncoding.HASH, server.certificate)
        self.answer("application/ocsp-response", builder.sign(server.key, hashes.SHA256()))

    def answer(self, kind, content):
        self.send_response(503 if self.server.is_down and self.path != "/certificate" else 200)
        self.send_header("Content-Type", kind)
        self.end_headers()
        self.wfile.write(content.public_bytes(Encoding.DER))

    def log_message(self, *_):
        pass


@contextmanager
def authority(*, has_ocsp):
    with Authority(has_ocsp) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
