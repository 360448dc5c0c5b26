import re
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from lab.api.serializers import Strict
from lab.api.views import ApiViewSet
from metrology import loading
from metrology.evaluation import evaluate
from metrology.monte_carlo import FEWEST_TRIALS, USUAL_TRIALS
from metrology.worksheet import Worksheet

# Over all of a worksheet's points, since the caller waits for them.
MOST_TRIALS = 10 * USUAL_TRIALS
_KEYED = re.compile(r"([\w.\[\]]+): (.+)")


class OptionsSerializer(Strict):
    monte_carlo = serializers.IntegerField(
        required=False, min_value=FEWEST_TRIALS, max_value=USUAL_TRIALS, help_text="Trials to check each budget with."
    )


class Evaluation(ApiViewSet):
    is_slow = True

    def is_change(self, method: str) -> bool:
        return False

    @extend_schema(request=OpenApiTypes.OBJECT, responses=OpenApiTypes.OBJECT, parameters=[OptionsSerializer])
    def evaluate(self, request: Request) -> Response:
        """Compute a worksheet, and store nothing.

        It takes what `rocio evaluate` takes, such as a result's worksheet, and gives what `--json` prints.
        """
        options = OptionsSerializer(data=request.query_params)
        options.is_valid(raise_exception=True)
        trials = options.validated_data.get("monte_carlo")
        try:
            sheet = loading.from_data(request.data)
            if trials and isinstance(sheet, Worksheet) and trials * len(sheet.points) > MOST_TRIALS:
                message = _("The trials of all the points together may be at most %(count)s.")
                raise serializers.ValidationError({"monte_carlo": message % {"count": MOST_TRIALS}})
            return Response(evaluate(sheet, trials))
        except loading.WorksheetError as error:
            raise serializers.ValidationError(_by_key(error)) from error


def _by_key(error: loading.WorksheetError) -> dict[str, Any]:
    faults: dict[str, list[str]] = {}
    for line in str(error).splitlines():
        keyed = _KEYED.fullmatch(line)
        key, message = keyed.groups() if keyed else ("", line)
        faults.setdefault(key, []).append(message)
    return faults
