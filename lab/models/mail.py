from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from lab.models.base import RecordQuerySet, SearchableRecord
from lab.models.work import Work
from lab.ui.badges import Badge


class Message(Work, SearchableRecord):
    """One e-mail to one address."""

    to = models.EmailField(pgettext_lazy("an e-mail's recipient", "to"))
    subject = models.CharField(_("subject"), max_length=250)
    body = models.TextField()
    # What it is about, such as "due:12". Nobody is told the same thing twice.
    occasion = models.CharField(max_length=80)
    # The person whose password link is appended. The link is made at sending, so that it is stored nowhere.
    link_for = models.ForeignKey("lab.User", models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(_("written"), default=timezone.now)

    objects = RecordQuerySet["Message"].as_manager()
    task = "lab.tasks.send"
    most_tries = 10
    found_by = ("to", "subject")

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["occasion", "to"], name="one_message_for_an_occasion")]

    def __str__(self) -> str:
        return f"{self.to}: {self.subject}"

    def get_absolute_url(self) -> str:
        return reverse("mail")

    @property
    def standing(self) -> Badge:
        return Badge(_("Sent"), "good") if self.is_done else self.work_standing
