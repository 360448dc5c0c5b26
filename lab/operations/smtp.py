"""Django's SMTP backend, for passwords with letters such as ñ. Python's own sends only ASCII."""

import smtplib
from base64 import b64encode
from typing import Any

from django.core.mail.backends import smtp


class _Plain(smtplib.SMTP):
    def login(self, user: str, password: str, *, initial_response_ok: bool = True) -> tuple[int, bytes]:
        if (user + password).isascii():
            return super().login(user, password, initial_response_ok=initial_response_ok)
        self.ehlo_or_helo_if_needed()
        if "PLAIN" in self.esmtp_features.get("auth", "").upper().split():
            lines = ["AUTH PLAIN " + _encoded(f"\0{user}\0{password}")]  # in UTF-8, by RFC 4616
        else:
            lines = ["AUTH LOGIN", _encoded(user), _encoded(password)]
        for line in lines:
            code, reply = self.docmd(line)
            if code != 334:
                break
        if code != 235:
            raise smtplib.SMTPAuthenticationError(code, reply)
        return code, reply


class _Encrypted(_Plain, smtplib.SMTP_SSL):
    pass


class EmailBackend(smtp.EmailBackend):
    @property
    def connection_class(self) -> Any:
        return _Encrypted if self.use_ssl else _Plain


def _encoded(text: str) -> str:
    return b64encode(text.encode()).decode()
