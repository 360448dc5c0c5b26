from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12


def certified(common_name, key, issuer=None, days=365, extension=None):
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
