from functools import cache

from babel import Locale
from django.utils.translation import get_language

from lab.models.base import folded

# Groups of countries, and codes that ISO 3166-1 only reserves.
_NOT_COUNTRIES = {"AC", "CP", "CQ", "DG", "EA", "EU", "EZ", "IC", "QO", "TA", "UN", "XA", "XB", "XK", "ZZ"}


def countries() -> list[tuple[str, str]]:
    return _named_in(get_language() or "en")


@cache
def _named_in(language: str) -> list[tuple[str, str]]:
    names = Locale(language[:2]).territories.items()
    return sorted(
        ((code, name) for code, name in names if code.isalpha() and code not in _NOT_COUNTRIES),
        key=lambda pair: folded(pair[1]),
    )
