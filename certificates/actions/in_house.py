"""Copies a certificate issued here into a working standard's history, and follows its amendment or withdrawal."""

from collections.abc import Sequence
from datetime import date
from decimal import ROUND_CEILING, Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from calibration.chain_nodes import REFERENCE
from certificates.models import Certificate
from instruments import signals
from instruments.actions.equipment import keep_certificate
from instruments.models import CertificateTable, Standard, StandardCertificate
from instruments.worksheets import Data
from lab.actions.records import locked, save_record
from lab.audit.recording import SYSTEM, Actor
from lab.errors import Refusal
from lab.models import User
from lab.permissions import Can
from metrology.air import by_air
from metrology.budget import COVERAGE_FACTOR
from metrology.rounding import text, to_significant


@transaction.atomic
def adopt_certificate(user: User, certificate: Certificate) -> StandardCertificate:
    """Adds a certificate to the history of the laboratory's own standard that has its serial number."""
    actor = Actor.permitted(user, Can.KEEP_EQUIPMENT)
    certificate = locked(certificate)
    serial = certificate.content["item"]["serial"]
    standards = list(Standard.objects.filter(serial__iexact=serial)) if serial else []
    if not certificate.is_in_force or len(standards) != 1:
        raise Refusal(_("This needs a valid certificate, and exactly one standard with its serial number."))
    if any(node["key"] == standards[0].key and node["kind"] == REFERENCE for node in certificate.calculation.chain):
        raise Refusal(_("A standard cannot be calibrated against itself."))
    return _adopt(actor, certificate, standards[0])


def follow_amendment(amendment: Certificate) -> None:
    """Voids any standard's copy of the replaced certificate, and adds the amendment in its place."""
    assert amendment.replaces
    for copy in _copies(amendment.replaces):
        _void(SYSTEM, copy, amendment.content["replaces"]["reason"])
        _adopt(SYSTEM, amendment, copy.standard)


def void_copies(actor: Actor, certificate: Certificate, reason: str) -> None:
    """Voids any standard's copy of a withdrawn certificate, and has the work done with that standard assessed."""
    for copy in _copies(certificate):
        stored = list(locked(copy).tables.all())
        _void(actor, copy, reason)
        signals.standard_certificate_saved.send(StandardCertificate, certificate=copy, stored=stored)


def _copies(certificate: Certificate) -> list[StandardCertificate]:
    return list(StandardCertificate.objects.filter(issued_here=certificate.pk, is_void=False))


def _void(actor: Actor, copy: StandardCertificate, reason: str) -> None:
    copy.is_void = True
    save_record(actor, copy, reason)


def _adopt(actor: Actor, certificate: Certificate, standard: Standard) -> StandardCertificate:
    content = certificate.content
    as_found = {
        result["quantity"]: result["rows"] for result in content["results"] if result not in certificate.final_results
    }
    results = [result for result in certificate.final_results if standard.channel(result["quantity"])]
    factors = set()
    for result in results:
        for row in result["rows"]:
            factors.add(Decimal(row.get("coverage_factor", COVERAGE_FACTOR)))
    k = factors.pop() if len(factors) == 1 else Decimal(COVERAGE_FACTOR)
    tables = []
    for result in results:
        as_found_at = {row["nominal"]: {"as_found": row["correction"]} for row in as_found.get(result["quantity"], ())}
        for air, rows in by_air((air_of(row), row) for row in result["rows"]):
            points = [
                {**point, **as_found_at.get(row["nominal"], {})}
                for row, point in zip(rows, standard_points(rows, k), strict=True)
            ]
            # A single point fits no curve, and leaves nothing to interpolate.
            interpolation_error = 0 if len(points) == 1 else None
            tables.append(
                CertificateTable(
                    quantity=result["quantity"],
                    air_temperature=air,
                    points=points,
                    interpolation_error=interpolation_error,
                )
            )
    record = StandardCertificate(
        standard=standard,
        issuer=content["laboratory"]["name"],
        number=certificate.number,
        measured_on=date.fromisoformat(content["run"]["finished_on"]),
        k=k,
        document=certificate.file,
        issued_here=certificate.pk,
        chain=certificate.calculation.chain,
    )
    return keep_certificate(actor, record, tables)


def standard_points(printed: Sequence[Data], k: Decimal = Decimal(COVERAGE_FACTOR)) -> list[Data]:
    """Turns a certificate's printed rows into the points of a working standard's table, with every U at `k`."""
    points = []
    for row in printed:
        expanded = row["expanded_uncertainty"]
        printed_k = Decimal(row.get("coverage_factor", COVERAGE_FACTOR))
        if printed_k != k:
            expanded = text(to_significant(Decimal(expanded) * k / printed_k, 3, ROUND_CEILING))
        points.append({"indication": row["indication"], "correction": row["correction"], "uncertainty": expanded})
    return points


def air_of(row: Data) -> Decimal | None:
    """The air temperature that a printed row states, if any."""
    return Decimal(row["air_temperature"]) if row.get("air_temperature") else None
