"""What the API keeps: who may call it, and what it has answered."""

import hashlib
from typing import Self

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lab.models.base import Record, RecordQuerySet
from lab.models.laboratory import Laboratory
from lab.models.people import User
from lab.permissions import Can
from lab.ui.badges import Badge


class TokenQuerySet(RecordQuerySet["ApiToken"]):
    """API tokens, which only their user and administrators may see."""

    def visible_to(self, user: User) -> Self:
        """Returns the user's own tokens. An administrator sees everyone's, and can revoke a lost computer's."""
        return self if user.can(Can.ADMINISTER) else self.filter(user=user)


class ApiToken(Record):
    """A token that lets a program act as its user. Only the hash of its secret is kept."""

    user = models.ForeignKey(User, models.PROTECT, verbose_name=_("person"), related_name="api_tokens")
    name = models.CharField(
        _("name"), max_length=60, help_text=_("Such as the computer that uses it. The audit trail shows it.")
    )
    sha256 = models.CharField(max_length=64, unique=True, editable=False)
    is_read_only = models.BooleanField(_("it may only read"), default=False)
    valid_until = models.DateField(
        _("valid until"), null=True, blank=True, help_text=_("Leave empty for it to last until it is revoked.")
    )
    made_at = models.DateTimeField(default=timezone.now, editable=False)
    used_at = models.DateTimeField(null=True, blank=True, editable=False)
    revoked_at = models.DateTimeField(null=True, blank=True, editable=False)

    objects = TokenQuerySet.as_manager()

    class Meta:
        verbose_name = _("API token")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def hash_of(secret: str) -> str:
        """A secret is 256 random bits, so it needs no salt and no slow hash."""
        return hashlib.sha256(secret.encode()).hexdigest()

    @property
    def shown_on(self) -> User:
        return self.user

    @property
    def has_expired(self) -> bool:
        return self.valid_until is not None and self.valid_until < Laboratory.get().today()

    @property
    def standing(self) -> Badge:
        if self.revoked_at:
            return Badge(_("Revoked"))
        return Badge(_("Expired"), "warn") if self.has_expired else Badge(_("Active"), "good")


class KeptAnswer(models.Model):
    """The answer to a request that had an idempotency key, for when that request comes again."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    key = models.CharField(max_length=200)
    request_digest = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField()
    body = models.TextField()
    kept_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_answer_for_a_key")]

    def __str__(self) -> str:
        return self.key
