from contextvars import ContextVar
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, available_timezones

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, URLValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lab.countries import countries
from lab.models.base import Record, RecordQuerySet
from lab.models.events import ChainHead, Event
from lab.models.measured import check_spans
from lab.numbers import NumberField
from lab.operations.addresses import without_passwords
from metrology.quantities import Interval, Quantity

# Lets the demo build years of history through the real actions.
DEMO_DAY: ContextVar[date | None] = ContextVar("demo day", default=None)


@cache
def time_zones() -> list[tuple[str, str]]:
    names = sorted(name for name in available_timezones() if "/" in name and not name.startswith("Etc/"))
    return [(name, name.replace("_", " ")) for name in ("UTC", *names)]


class Laboratory(Record):
    """The one row that describes this laboratory."""

    name = models.CharField(_("name"), max_length=200)
    address = models.TextField(_("address"), max_length=400)
    contact = models.CharField(_("telephone, e-mail or web site"), max_length=200, blank=True)
    email = models.EmailField(_("e-mail for replies"), blank=True)
    country = models.CharField(_("country"), max_length=2, choices=countries)
    language = models.CharField(
        _("usual language"),
        max_length=2,
        choices=settings.LANGUAGES,
        default="en",
        help_text=_("Of certificates and e-mails, where a customer has chosen none."),
    )
    embeds_worksheets = models.BooleanField(
        _("embed the worksheets in each PDF"),
        default=True,
        help_text=_("An assessor can then recompute a certificate from its file alone."),
    )
    timestamp_url = models.URLField(
        _("time-stamp server (RFC 3161)"), blank=True, validators=[URLValidator(["http", "https"])]
    )
    logo = models.ForeignKey(
        "lab.StoredFile", models.PROTECT, verbose_name=_("logo"), null=True, blank=True, related_name="+"
    )
    accreditation_body = models.CharField(
        _("accreditation body"), max_length=200, blank=True, help_text=_("Leave empty if not accredited.")
    )
    accreditation_number = models.CharField(_("accreditation number"), max_length=60, blank=True)
    time_zone = models.CharField(_("time zone"), max_length=60, default="UTC", choices=time_zones)
    decimal_mark = models.CharField(
        _("decimal mark"), max_length=1, default=".", choices=[(".", _("Point: 40.1")), (",", _("Comma: 40,1"))]
    )
    one_person = models.BooleanField(
        _("this is a one-person laboratory"),
        default=False,
        help_text=_("Lets a signatory approve their own work. The audit trail records each time that they do."),
    )
    requires_second_factor = models.BooleanField(
        _("staff must sign in with a second factor"),
        default=False,
        help_text=_("Whoever has none sets one up before doing anything else."),
    )
    room_temperature_low = NumberField(_("lowest temperature (°C)"), default=Decimal(18))
    room_temperature_high = NumberField(_("highest temperature (°C)"), default=Decimal(28))
    room_humidity_low = NumberField(_("lowest humidity (%rh)"), default=Decimal(30))
    room_humidity_high = NumberField(_("highest humidity (%rh)"), default=Decimal(80))
    backup_folder = models.CharField(
        _("folder for the daily backup"),
        max_length=400,
        blank=True,
        help_text=_("Its full path, best on another disk. Left empty, the backups stay in the data folder."),
    )
    backups_kept = models.PositiveSmallIntegerField(
        _("backups to keep"), default=7, validators=[MinValueValidator(1), MaxValueValidator(365)]
    )
    is_demo = models.BooleanField(_("demonstration"), default=False, editable=False)

    objects = RecordQuerySet["Laboratory"].as_manager()

    class Meta:
        verbose_name = _("laboratory")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_laboratory")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("laboratory")

    @classmethod
    def get(cls) -> "Laboratory":
        # Raw, because nearly every page and action asks several times.
        stored: list[Laboratory] = list(cls.objects.raw("SELECT * FROM lab_laboratory WHERE id = 1"))
        return stored[0] if stored else cls.objects.get_or_create(pk=1)[0]

    @classmethod
    def lock(cls) -> "Laboratory":
        """Makes other writers wait until this transaction ends."""
        ChainHead.take_turn()
        return cls.get()

    def clean(self) -> None:
        check_spans(self, "room")
        if bool(self.accreditation_body) != bool(self.accreditation_number):
            missing = "accreditation_number" if self.accreditation_body else "accreditation_body"
            raise ValidationError({missing: _("An accreditation needs both its body and its number.")})

    def room_limits(self, quantity: Quantity) -> Interval:
        """Returns the room's limits for a quantity, which apply where a procedure sets none."""
        return Interval(getattr(self, f"room_{quantity}_low"), getattr(self, f"room_{quantity}_high"))

    @property
    def is_set_up(self) -> bool:
        return bool(self.name and self.address and self.country)

    @property
    def backup_path(self) -> Path:
        return Path(self.backup_folder) if self.backup_folder else settings.ROCIO_HOME / "backups"

    @property
    def is_timestamp_password_exposed(self) -> bool:
        """Whether version 0.1 wrote the time-stamp password that is still in use into the audit trail."""
        address = self.timestamp_url
        if without_passwords(address) == address:
            return False
        secret = urlsplit(address).password or address
        recorded = Event.objects.filter(listed_under=self.key).values_list("after", flat=True)
        earlier = (after.get("timestamp_url", "") for after in recorded)
        return any(secret == (urlsplit(other).password or other) for other in earlier)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def day_of(self, moment: datetime) -> date:
        return moment.astimezone(self.zone).date()

    def today(self) -> date:
        return DEMO_DAY.get() or self.day_of(timezone.now())


class Counter(models.Model):
    """A series of numbers for orders, runs or instruments. A transaction that fails gives its number back."""

    name = models.CharField(max_length=40, primary_key=True)
    last = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.name}: {self.last}"

    @classmethod
    def take(cls, name: str) -> str:
        return cls.take_several(name, 1)[0]

    @classmethod
    def take_several(cls, name: str, count: int) -> list[str]:
        counter, _created = cls.objects.select_for_update().get_or_create(name=name)
        counter.last += count
        counter.save()
        return [f"{name}-{number:04}" for number in range(counter.last - count + 1, counter.last + 1)]
