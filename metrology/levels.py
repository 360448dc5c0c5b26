"""Groups a certificate's points into levels, so that one visited on the way up and on the way down counts once."""

from collections.abc import Sequence
from decimal import Decimal

# For a caller that does not name the quantity: a temperature's, which is the narrowest.
NARROWEST = Decimal(1)


def group(indications: Sequence[Decimal], width: Decimal = NARROWEST) -> list[list[int]]:
    """Returns the positions of each level's points, with the lowest level first.

    A point belongs to a level if it is within `width` of that level's lowest point, and within a tenth of the span.
    """
    ascending = sorted(range(len(indications)), key=lambda position: indications[position])
    span = max(indications) - min(indications)
    if span <= width:
        return [ascending]
    reach = min(width, span / 10)
    levels: list[list[int]] = []
    for position in ascending:
        if levels and indications[position] - indications[levels[-1][0]] <= reach:
            levels[-1].append(position)
        else:
            levels.append([position])
    return levels
