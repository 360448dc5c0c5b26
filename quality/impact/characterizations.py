"""Lists the certificates whose chamber's characterization has been corrected or voided since they were computed.

This stands beside the impact flow: it raises no trigger or assessment, and nothing is recalculated. The
characterization's page shows the list, and the quality manager judges whether to amend.
"""

from django.db.models import F

from certificates.models import Certificate
from instruments.models import Characterization
from instruments.worksheets import as_json, chamber_part


def issued_with_old_figures(characterization: Characterization) -> list[Certificate]:
    """The certificates, not replaced or withdrawn, that were computed with figures it no longer has.

    An open job needs no listing, since its result turns stale.
    """
    quantity = characterization.quantity
    current_figures = [as_json(chamber_part(characterization, as_ranges=as_ranges)) for as_ranges in (False, True)]
    as_own_chamber = {f"calculation__inputs__sources__{quantity}__chamber__url": characterization.get_absolute_url()}
    relying = (
        Certificate.objects.filter(calculation__reliances__key=characterization.key, **as_own_chamber)
        .filter(withdrawal=None, replaced_by=None)
        .annotate(figures_used=F(f"calculation__inputs__worksheets__{quantity}__chamber"))
        .only("number")
    )
    return [
        certificate
        for certificate in relying
        if characterization.is_void or certificate.figures_used not in current_figures  # type: ignore[attr-defined]
    ]
