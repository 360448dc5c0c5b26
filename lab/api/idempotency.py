"""Does a request once, however often it is sent."""

import hashlib
import json
import re
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.exceptions import APIException, ValidationError
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from lab.models import KeptAnswer, User
from lab.models.events import ChainHead

HEADER = "Idempotency-Key"
KEY_PATTERN = r"^[!-~]{1,200}$"
KEPT_FOR = timedelta(days=30)


class KeyReused(APIException):
    status_code = 422


def once(request: Request, user: User, do: Callable[[], Response]) -> Response:
    """The answer is stored in the change's own transaction: both are kept, or neither. An error keeps nothing."""
    key = request.headers.get(HEADER)
    if key is None:
        return do()
    if not re.fullmatch(KEY_PATTERN, key):
        raise ValidationError({HEADER: _("Use 1 to 200 ASCII letters, digits or signs, such as a UUID.")})
    digest = _digest(request)
    with transaction.atomic():
        ChainHead.take_turn()  # a retry that overtakes its first attempt waits here for that one's answer
        KeptAnswer.objects.filter(kept_at__lt=timezone.now() - KEPT_FOR).delete()
        if stored := KeptAnswer.objects.filter(user=user, key=key).first():
            if stored.request_digest != digest:
                raise KeyReused(_("This idempotency key was used for a different request."))
            return Response(json.loads(stored.body), stored.status, headers={"Idempotent-Replayed": "true"})
        response = do()
        body = JSONRenderer().render(response.data).decode()
        KeptAnswer.objects.create(user=user, key=key, request_digest=digest, status=response.status_code, body=body)
        return response


def _digest(request: Request) -> str:
    """Of the content, since a client picks a new multipart boundary each time."""
    data = dict(request.data.lists()) if isinstance(request.data, QueryDict) else dict(request.data)
    data.pop("password", None)  # a fast hash of it would help whoever reads a backup to guess it
    facts = json.dumps([request.method, request.path, data], sort_keys=True, default=_json_value)
    return hashlib.sha256(facts.encode()).hexdigest()


def _json_value(value: Any) -> object:
    if not isinstance(value, UploadedFile):
        return str(value)
    content = hashlib.sha256()
    for chunk in value.chunks():
        content.update(chunk)
    value.seek(0)
    return [value.name, content.hexdigest()]
