from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12


def certified(common_name, key, issuer=None, days=365, extension=None, *others):
    """`issuer` is a key and its certificate; without one, the certificate is self-signed."""
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, common_name)])
    now = datetime.now(UTC)
    builder = x509.CertificateBuilder(
        issuer[1].subject if issuer else name,
        name,
        key.public_key(),
        x509.random_serial_number(),
        now - timedelta(days=30),
        now + timedelta(days=days),
    )
    builder = builder.add_extension(
        extension or x509.BasicConstraints(ca=issuer is None, path_length=None), critical=True
    )
    for other in others:
        builder = builder.add_extension(other, critical=False)
    return builder.sign(issuer[0] if issuer else key, hashes.SHA256())


def rsa_key():
    return rsa.generate_private_key(65537, 2048)


def laboratory_pkcs12(key=None, **options):
    """A key as a certification authority would deliver it, under the password "clave ñ"."""
    key, authority_key = key or rsa_key(), rsa_key()
    authority = certified("Test Authority", authority_key)
    certificate = certified("Test Laboratory", key, (authority_key, authority), **options)
    return pkcs12.serialize_key_and_certificates(
        b"lab", key, certificate, [authority], serialization.BestAvailableEncryption("clave ñ".encode())
    )


def latin_1_policy():
    def der(tag, content):
        return bytes([tag, len(content)]) + content

    notice = der(0x30, bytes.fromhex("06082b06010505070202") + der(0x30, der(0x1A, "Política".encode("latin-1"))))
    policies = der(0x30, der(0x30, bytes.fromhex("06032a0304") + der(0x30, notice)))
    return x509.UnrecognizedExtension(x509.ExtensionOID.CERTIFICATE_POLICIES, policies)
