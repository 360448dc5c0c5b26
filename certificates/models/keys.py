from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lab.models.base import AppendOnlyQuerySet, AppendOnlyRecord


class SigningKey(AppendOnlyRecord):
    """The public half of a key. The newest signs; all stay, so that old certificates still verify."""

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
        return f"{self.subject} ({self.fingerprint[:12]})"

    def get_absolute_url(self) -> str:
        return reverse("signing-keys")

    @property
    def has_expired(self) -> bool:
        return self.expires_at <= timezone.now()

    @property
    def expires_soon(self) -> bool:
        return (self.expires_at - timezone.now()).days < 60
