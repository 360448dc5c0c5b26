from typing import Any

from django.apps import apps
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.models.base import AppendOnlyQuerySet, AppendOnlyRecord
from lab.permissions import Role


class Event(AppendOnlyRecord):
    """One change: who, in which role, when, before, after and why."""

    at = models.DateTimeField(_("when"), default=timezone.now)
    # None for a worker or a command.
    actor = models.ForeignKey("lab.User", models.PROTECT, verbose_name=_("who"), null=True, related_name="+")
    role = models.CharField(_("role"), max_length=20, choices=Role, blank=True)
    # What happened, in English, which is also its key in the translation catalogue.
    action = models.CharField(_("what"), max_length=80)
    record_type = models.CharField(max_length=60)
    record_id = models.BigIntegerField()
    record_name = models.CharField(_("record"), max_length=300)
    # The record in whose history it is listed, such as "lab.customer:7" for one of its contacts.
    listed_under = models.CharField(max_length=80, db_index=True)
    before = models.JSONField(default=dict)
    after = models.JSONField(default=dict)
    reason = models.TextField(_("why"), blank=True)

    objects = AppendOnlyQuerySet["Event"].as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{gettext(self.action)}: {self.record_name}"

    @property
    def changes(self) -> list[tuple[str, Any, Any]]:
        """Each changed field's label, with its value before and after."""
        fields = apps.get_model(self.record_type)._meta.concrete_fields
        labels = {field.name: str(field.verbose_name) for field in fields}
        order = {name: position for position, name in enumerate(labels)}
        names = sorted({*self.before, *self.after}, key=lambda name: (order.get(name, len(order)), name))
        return [(labels.get(name) or gettext(name), self.before.get(name), self.after.get(name)) for name in names]
