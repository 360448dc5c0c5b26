"""Approving, amending and withdrawing."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from calibration.models import Calculation, Job, Run
from certificates.actions import notices
from certificates.actions.amend import abandon_amendment, start_amendment, withdraw_certificate
from certificates.actions.issue import approve_job, draft_pdf, require_sound_version, start_approving
from certificates.forms import AmendForm
from certificates.models import Certificate
from lab.errors import Refusal
from lab.numbers import is_whole_number
from lab.operations.batches import FEW_JOBS
from lab.permissions import Can
from lab.security.sessions import require_fresh_password
from lab.views.base import Request, allowed, find, number_in
from lab.views.downloads import file_response
from lab.views.forms import form_page, posted, reason_page, run_for_each


@allowed(Can.SEE_RECORDS)
def draft(request: Request, pk: int) -> HttpResponse:
    job = find(request, Job, pk)
    return file_response(draft_pdf(request.user, job), f"draft-{job}.pdf", "application/pdf", inline=True)


@allowed(Can.APPROVE)
@require_POST
def approve(request: Request, pk: int) -> HttpResponse:
    job = find(request, Job, pk)
    calculation_id = number_in(request, "calculation") or 0
    try:
        require_fresh_password(request)
        return redirect(approve_job(request.user, job, calculation_id))
    except Refusal as refusal:
        # The second half of a double click finds its own certificate.
        if own := job.certificates.filter(
            calculation=calculation_id, approved_by=request.user, job__amendment_reason=""
        ).first():
            return redirect(own)
        messages.error(request, str(refusal))
        return redirect(job)


@allowed(Can.APPROVE)
@require_POST
def approve_run(request: Request, pk: int) -> HttpResponse:
    run = find(request, Run, pk)
    ticked = list(filter(is_whole_number, request.POST.getlist("calculation")))
    try:
        require_sound_version()  # said once, and not for each job
        if not ticked:
            raise Refusal(_("Tick the jobs to approve."))
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(run)
    seen = Calculation.objects.filter(job__run=run, pk__in=ticked, certificate=None).order_by("job_id")
    seen = seen.select_related("job__instrument").defer("inputs", "chain")
    try:
        require_fresh_password(request)
    except Refusal as refusal:
        # The run's page would tick again a job that the signatory has left out.
        context = {"title": _("Approve and issue"), "parent": run, "refusal": refusal}
        context |= {"calculations": seen}
        return render(request, "certificates/approve_run.html", context)
    if len(seen) > FEW_JOBS:
        return redirect(start_approving(request.user, run, list(seen)))
    run_for_each(
        request,
        seen,
        lambda calculation: approve_job(request.user, calculation.job, calculation.pk),
        _("Approved: %(count)s."),
    )
    return redirect(run)


@allowed(Can.AMEND)
def amend(request: Request, pk: int) -> HttpResponse:
    intro = _(
        "The job is reopened, corrected and reviewed again. The customer will read this reason: the new certificate "
        "prints it, with what changed. Until that is signed, this one stays valid."
    )
    certificate = find(request, Certificate, pk, "job__order", "job__run")
    form = AmendForm(*posted(request), certificate=certificate)

    def start() -> list[Job]:
        jobs = [start_amendment(request.user, chosen, form.cleaned_data["reason"]) for chosen in form.chosen]
        messages.success(request, _("Jobs reopened for the technicians: %(count)s.") % {"count": len(jobs)})
        return jobs

    back = certificate.get_absolute_url()
    return form_page(
        request,
        form,
        start,
        title=_("Amend"),
        back=back,
        then=lambda jobs: jobs[0].get_absolute_url(),
        parent=certificate,
        intro=intro,
        submit=_("Amend"),
    )


@allowed(Can.AMEND)
def withdraw(request: Request, pk: int) -> HttpResponse:
    certificate = find(request, Certificate, pk)
    intro = (
        _("This cannot be undone. The customer is told, with this reason, and the file stays on record.")
        if notices.can_tell(certificate)
        else _(
            "This cannot be undone, and the file stays on record. The portal shows this reason, but no e-mail can go "
            "to this customer: tell them yourself."
        )
    )
    return reason_page(request, certificate, withdraw_certificate, _("Withdraw"), intro)


@allowed(Can.AMEND)
def abandon(request: Request, pk: int) -> HttpResponse:
    intro = _("The certificate stays as it is. Records that were changed meanwhile are not changed back.")
    return reason_page(request, find(request, Job, pk), abandon_amendment, _("Abandon the amendment"), intro)
