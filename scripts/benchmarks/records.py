"""Fills a laboratory: one load of the chamber through the real actions, then copies of its rows in SQL."""

from typing import Any

from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.models import Max, Model

from calibration.inputs import load_grid
from calibration.models import Approval, Calculation, Deviation, Job, Order, Point, Reliance, Result, Run, RunStandard
from calibration.run_review import RunReview
from certificates.actions.issue import approve_job
from certificates.actions.keys import current_key
from certificates.models import Certificate
from instruments.models import Instrument, InstrumentChannel
from lab.models import Customer
from tests.support.laboratory import Lab, do_waiting_work

LOAD = 5
CUSTOMERS = 200
CERTIFICATES_A_DAY = 30
# Readings and audit events are left out: pages reach them by index, and they would be fifty rows a certificate.
COPIED: tuple[type[Model], ...] = (
    *(Instrument, InstrumentChannel, Order, Run, RunStandard, Point, Job),
    *(Calculation, Approval, Result, Deviation, Reliance, Certificate),
)

# SQL for the columns in which a copy differs. {id} is the copy's own, and {age} its age in days.
_CODE = "upper(left(md5({id}::text), 20))"
_DIFFERENCES: dict[type[Model], dict[str, str]] = {
    Customer: {"name": "'Customer ' || left(md5({id}::text), 8)"},
    Instrument: {"serial": "'SN-' || left(md5('serial' || {id}), 10)"},
    Order: {"number": "'O-' || lpad({id}::text, 7, '0')", "received_on": "received_on - {age}"},
    Run: {"number": "'R-' || lpad({id}::text, 7, '0')"},
    Job: {"number": "'O-' || lpad({id}::text, 7, '0') || '.1'"},
    Certificate: {
        "number": "'OLD-' || lpad({id}::text, 7, '0')",
        "prefix": "'OLD'",
        "sequence": "{id}",
        "verification_code": _CODE,
        "issued_on": "issued_on - {age}",
    },
}


def new_laboratory() -> Any:
    lab = Lab()
    current_key()
    return lab


def measured_jobs(lab: Any, count: int = LOAD) -> list[Job]:
    jobs = [lab.receive() for _ in range(count)]
    lab.measured(*jobs)
    return jobs


def reasons_for(run: Run) -> dict[Job, dict[str, str]]:
    """One for each finding of each job, as the run's page would send them."""
    ready = RunReview(load_grid(run.pk)).ready
    return {review.job: {finding.key: "Accepted for the benchmark" for finding in review.findings} for review in ready}


def approve_a_load(lab: Any, *, signed: bool) -> None:
    for job in [lab.submitted(job) for job in measured_jobs(lab)]:
        approve_job(lab.signatory, job, job.calculation.pk)
    if signed:
        do_waiting_work()


def multiply(certificates: int) -> None:
    """Copies the one approved load until there are this many certificates, shared evenly among the customers."""
    copies = certificates // LOAD - 1
    models: tuple[type[Model], ...] = (Customer, *COPIED)
    strides = {model: model._base_manager.aggregate(last=Max("pk"))["last"] or 0 for model in models}
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")  # skips a check of each foreign key
        for model in strides:
            cursor.execute(_insertion(model, CUSTOMERS - 1 if model is Customer else copies, strides))
        for statement in connection.ops.sequence_reset_sql(no_style(), list(strides)):
            cursor.execute(statement)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")


def _insertion(model: type[Model], copies: int, strides: dict[type[Model], int]) -> str:
    own_id, age = f"(id + copy * {strides[model]})", f"({copies} - copy) * {LOAD} / {CERTIFICATES_A_DAY}"
    columns = {}
    for field in model._meta.concrete_fields:
        value = f'"{field.column}"'
        if field.primary_key:
            value = own_id
        elif field.related_model is Customer:
            value += f" + mod(copy, {CUSTOMERS}) * {strides[Customer]}"
        elif field.related_model in strides:
            value += f" + copy * {strides[field.related_model]}"
        columns[field.column] = _DIFFERENCES.get(model, {}).get(field.name, value).format(id=own_id, age=age)
    if found_by := getattr(model, "found_by", ()):
        columns["search_text"] = (
            f"lower(concat_ws(' ', {', '.join(columns[name] for name in found_by if name in columns)}))"
        )
    table, names = model._meta.db_table, ", ".join(f'"{name}"' for name in columns)
    return (
        f"INSERT INTO {table} ({names}) SELECT {', '.join(columns.values())} "
        f"FROM generate_series(1, {copies}) AS copy, {table} ORDER BY copy, id"
    )
