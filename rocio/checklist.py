"""The steps from an empty laboratory to its first certificate."""

from dataclasses import dataclass

from django.urls import reverse
from django.utils.translation import gettext as _

from calibration.models import Authorization, Job, JobState, Run, ScopeRange
from certificates.models import Certificate, Series
from instruments.models import Chamber, Characterization, Generator, Standard
from lab.models import Customer, Laboratory, User
from lab.permissions import ROLES, Can


@dataclass(frozen=True)
class Step:
    title: str
    is_done: bool
    url: str
    permission: Can

    @property
    def roles(self) -> str:
        return ", ".join(str(role.label) for role in ROLES[self.permission])


def steps() -> list[Step]:
    """Returns the checklist's steps, or none once the first certificate is approved."""
    if Certificate.objects.exists():
        return []
    laboratory, people = Laboratory.get(), list(User.objects.all())
    can_review = any(
        technician.can(Can.CALIBRATE)
        and signatory.can(Can.APPROVE)
        and (technician != signatory or laboratory.one_person)
        for technician in people
        for signatory in people
    )
    customer = Customer.objects.first()
    chamber = Chamber.objects.first()
    run = Run.objects.first()
    in_run = Job.objects.open().exclude(run=None).first()
    submitted = Job.objects.filter(state=JobState.SUBMITTED).first()
    # Without it, every result would be printed as accredited, and with no floor under its U.
    scope = Step(
        _("Enter the scope of accreditation, with its CMCs"),
        ScopeRange.objects.exists(),
        reverse("scope"),
        Can.MANAGE_QUALITY,
    )
    return [
        Step(
            _("Enter the laboratory's name, address and time zone"),
            laboratory.is_set_up,
            _url_returning_home("laboratory-edit"),
            Can.ADMINISTER,
        ),
        Step(
            _("Set the certificate series"),
            Series.get().first_year is not None,
            _url_returning_home("series"),
            Can.ADMINISTER,
        ),
        Step(
            _("Add a second person, so that one calibrates and the other approves, or declare a one-person laboratory"),
            can_review,
            reverse("person-add"),
            Can.ADMINISTER,
        ),
        Step(
            _("Authorize who performs and who signs each procedure"),
            Authorization.objects.values("activity").distinct().order_by().count() == len(Authorization.Activity),
            reverse("authorizations"),
            Can.MANAGE_QUALITY,
        ),
        *([scope] if laboratory.accreditation_body else []),
        _standard_step(_("Add a reference standard and its certificate"), Standard.Use.REFERENCE),
        _standard_step(_("Add the ambient monitor and its certificate"), Standard.Use.AMBIENT),
        Step(
            _("Add the chamber and its characterization"),
            Characterization.objects.exists() or Generator.objects.exists(),
            chamber.get_absolute_url() if chamber else reverse("chamber-add"),
            Can.KEEP_EQUIPMENT,
        ),
        Step(
            _("Receive a customer's instrument in an order"),
            Job.objects.exists(),
            customer.get_absolute_url() if customer else reverse("customer-add"),
            Can.KEEP_CUSTOMERS,
        ),
        Step(_("Set up a run"), run is not None, reverse("run-add"), Can.CALIBRATE),
        Step(
            _("Enter the readings, compute and submit"),
            submitted is not None,
            in_run.get_absolute_url() if in_run else reverse("jobs"),
            Can.CALIBRATE,
        ),
        Step(
            _("Review and approve the job"),
            False,
            submitted.get_absolute_url() if submitted else reverse("jobs"),
            Can.APPROVE,
        ),
    ]


def _url_returning_home(route: str) -> str:
    return f"{reverse(route)}?next={reverse('home')}"


def _standard_step(title: str, use: str) -> Step:
    standards = Standard.objects.filter(use=use)
    first_standard = standards.first()
    url = first_standard.get_absolute_url() if first_standard else f"{reverse('standard-add')}?use={use}"
    return Step(title, standards.exclude(certificates=None).exists(), url, Can.KEEP_EQUIPMENT)
