"""The certificates whose chamber's characterization has been corrected or voided since they were computed."""

from django.db.models import F

from certificates.models import Certificate
from instruments.models import Characterization
from instruments.worksheets import as_json, chamber_part


def issued_with_old_figures(characterization: Characterization) -> list[Certificate]:
    """Those not yet replaced or withdrawn. An open job needs no listing, since its result turns stale."""
    quantity = characterization.quantity
    now = [as_json(chamber_part(characterization, as_ranges=as_ranges)) for as_ranges in (False, True)]
    own = {f"calculation__inputs__sources__{quantity}__chamber__url": characterization.get_absolute_url()}
    relying = (
        Certificate.objects.filter(calculation__reliances__key=characterization.key, **own)
        .filter(withdrawal=None, replaced_by=None)
        .annotate(took=F(f"calculation__inputs__worksheets__{quantity}__chamber"))
        .only("number")
    )
    return [one for one in relying if characterization.is_void or one.took not in now]  # type: ignore[attr-defined]
