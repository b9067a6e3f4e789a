"""HTTPS, without which no browser shares its position: the user's certificate, or our own."""

from __future__ import annotations

import os
import ssl
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from pathlib import Path
from tempfile import NamedTemporaryFile

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from rendezvous_planner.errors import InputError

VARIABLE = "RENDEZVOUS_CERTIFICATE"  # names a PEM file with a key and its chain

_LIFE = timedelta(days=800)


def tls_context() -> tuple[ssl.SSLContext, str]:
    """With the certificate's SHA-256 fingerprint, to compare with what a browser shows."""
    path = Path(os.environ[VARIABLE]) if os.environ.get(VARIABLE) else _own_certificate()
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(path, password="")  # or OpenSSL would ask on the terminal
        certificate = x509.load_pem_x509_certificate(path.read_bytes())
    except (OSError, ValueError) as error:
        cause = f"should be a PEM file with an unencrypted key and its certificate ({error})"
        raise InputError(path, cause) from None
    return context, certificate.fingerprint(hashes.SHA256()).hex(":").upper()


def _own_certificate() -> Path:
    """Kept between runs, so that a phone is warned of it only once."""
    state = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state")
    path = state / "rendezvous_planner" / "certificate.pem"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        # The file is its owner's alone. Of two processes that start together, the first wins.
        with NamedTemporaryFile(dir=path.parent) as file, suppress(FileExistsError):
            file.write(_self_signed())
            file.flush()
            os.fsync(file.fileno())
            os.link(file.name, path)
    return path


def _self_signed() -> bytes:
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(timezone.utc)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "rendezvous-planner")])
    certificate = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(name)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + _LIFE)
        .add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), critical=False)
        .add_extension(x509.ExtendedKeyUsage([x509.OID_SERVER_AUTH]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return secret + certificate.public_bytes(pem)
