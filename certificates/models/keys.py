from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lab.models.base import AppendOnlyQuerySet, AppendOnlyRecord


class SigningKey(AppendOnlyRecord):
    """The public half of a signing key. The newest signs, and all are kept, so that old certificates still verify."""

    fingerprint = models.CharField(_("SHA-256 fingerprint"), max_length=64)
    subject = models.TextField(_("holder"))
    issuer = models.TextField(_("issued by"))
    expires_at = models.DateTimeField(_("expires"))
    is_self_signed = models.BooleanField(_("self-signed"))
    certificate_pem = models.TextField()
    added_at = models.DateTimeField(_("added"), default=timezone.now)

    objects = AppendOnlyQuerySet["SigningKey"].as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.holder} ({self.fingerprint[:12]})"

    def get_absolute_url(self) -> str:
        return reverse("signing-keys")

    @property
    def holder(self) -> str:
        return self._common_name("subject")

    @property
    def authority(self) -> str:
        return self._common_name("issuer")

    @property
    def has_expired(self) -> bool:
        return self.expires_at <= timezone.now()

    @property
    def expires_soon(self) -> bool:
        return (self.expires_at - timezone.now()).days < 60

    def _common_name(self, party: str) -> str:
        from cryptography import x509  # which most commands never need

        name = getattr(x509.load_pem_x509_certificate(self.certificate_pem.encode()), party)
        common = name.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
        return str(common[0].value if common else getattr(self, party))
