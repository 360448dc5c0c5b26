from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from instruments import charts
from instruments.actions import studies as actions
from instruments.forms.studies import ApprovalForm, LevelForm, MinutesForm, SensorsForm, StudyForm
from instruments.models import Chamber, Study, StudyLevel
from instruments.studies import StudyReview
from lab.permissions import Can
from lab.ui.charts import chart_response
from lab.views.base import Request, allowed, find
from lab.views.forms import form_page, posted, reason_page, record_page, run_button_action, run_form_action
from tabular import read_log


@allowed(Can.SEE_RECORDS)
def study(request: Request, pk: int) -> HttpResponse:
    review = StudyReview(find(request, Study, pk, "chamber"))
    form = ApprovalForm(*posted(request), initial={"seen": review.state})
    if run_form_action(form, lambda: actions.approve_study(request.user, review.study, **form.cleaned_data)):
        return redirect(review.study)
    if not review.findings:
        del form.fields["note"]
    context = {"record": review.study, "review": review, "form": form, "may_approve": request.user in review.approvers}
    return render(request, "instruments/study.html", context)


@allowed(Can.KEEP_EQUIPMENT)
def add_study(request: Request, pk: int) -> HttpResponse:
    chamber = find(request, Chamber, pk)
    record = Study(chamber=chamber, measured_on=request.laboratory.today())
    if request.method == "GET" and (last := chamber.studies.first()):
        record.volume, record.load_limit = last.volume, last.load_limit
    return record_page(
        request,
        StudyForm,
        record,
        title=_("Characterize from raw series"),
        back=chamber.get_absolute_url(),
        intro=_(
            "Next you add each level's file of readings. A quality manager or a signatory who took no part approves it."
        ),
        parent=chamber,
    )


@allowed(Can.KEEP_EQUIPMENT)
def edit_study(request: Request, pk: int) -> HttpResponse:
    record = find(request, Study, pk)
    return record_page(request, StudyForm, record, title=_("Edit study"), parent=record)


@allowed(Can.KEEP_EQUIPMENT)
def remove_study(request: Request, pk: int) -> HttpResponse:
    record = find(request, Study, pk)
    intro = _("Use this for a duplicate or a record entered by mistake. The audit trail keeps its details.")
    return reason_page(
        request,
        record,
        actions.remove_study,
        _("Remove"),
        intro,
        then=lambda _done: record.chamber.get_absolute_url(),
        done=_("Removed."),
    )


@allowed(Can.KEEP_EQUIPMENT)
def add_level(request: Request, pk: int) -> HttpResponse:
    record, form = find(request, Study, pk), LevelForm(*posted(request))

    def add() -> StudyLevel:
        typed = form.cleaned_data
        return actions.add_level(
            request.user, record, typed["file"], form.read(read_log), typed["interval_seconds"], form.minutes
        )

    intro = _(
        "One level's steady readings: a column for each sensor and, for humidity, one for the dew point. A column "
        "with no unit is in °C."
    )
    return form_page(
        request, form, add, title=_("Add level"), back=record.get_absolute_url(), parent=record, intro=intro
    )


@allowed(Can.KEEP_EQUIPMENT)
def trim_level(request: Request, pk: int) -> HttpResponse:
    level, form = find(request, StudyLevel, pk), MinutesForm(*posted(request))
    return form_page(
        request,
        form,
        lambda: actions.trim_level(request.user, level, form.minutes),
        title=_("Trim %(file)s") % {"file": level},
        back=level.get_absolute_url(),
        parent=level.study,
        intro=_(
            "Enter the minutes as the level's chart shows them. To restore readings, remove the level and add it again."
        ),
    )


@allowed(Can.KEEP_EQUIPMENT)
@require_POST
def remove_level(request: Request, pk: int) -> HttpResponse:
    level = find(request, StudyLevel, pk)
    return run_button_action(request, lambda: actions.remove_level(request.user, level), back=level.get_absolute_url())


@allowed(Can.KEEP_EQUIPMENT)
def edit_sensors(request: Request, pk: int) -> HttpResponse:
    record = find(request, Study, pk)
    form = SensorsForm(*posted(request), study=record)
    return form_page(
        request,
        form,
        lambda: actions.save_sensors(request.user, record, form.filled()),
        title=_("Sensors"),
        back=record.get_absolute_url(),
        parent=record,
        intro=_("A column with no standard chosen is taken as already corrected."),
    )


@allowed(Can.SEE_RECORDS)
def chart(request: Request, pk: int) -> HttpResponse:
    review = StudyReview(find(request, StudyLevel, pk).study)
    computed = next(candidate for candidate in review.levels if candidate.level.pk == pk)
    if computed.result is None:
        raise Http404
    return chart_response(charts.study_chart(review, computed))
