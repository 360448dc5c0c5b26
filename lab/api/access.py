"""Who is calling, and whether they may."""

from datetime import timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from lab.errors import NotPermitted
from lab.models import ApiToken, User
from lab.operations.database import optional_write
from lab.permissions import require
from lab.security.second_factor import lacks_second_factor

# Noting every use would make each read wait for the database's write lock.
_LAST_USE_INTERVAL = timedelta(minutes=1)


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        token = ApiToken.objects.select_related("user").filter(sha256=ApiToken.hash_of(secret.strip())).first()
        if token is None or token.revoked_at or token.has_expired or not token.user.is_active:
            raise AuthenticationFailed(_("This token is unknown, revoked or expired, or its owner may not sign in."))
        if lacks_second_factor(token.user, request.laboratory):  # type: ignore[attr-defined]
            raise AuthenticationFailed(_("This token works once its owner has set up a second factor."))
        now = timezone.now()
        if token.used_at is None or abs(now - token.used_at) > _LAST_USE_INTERVAL:
            with optional_write():
                ApiToken.objects.filter(pk=token.pk).update(used_at=now)
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class RolePermission(BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        if not isinstance(token := request.auth, ApiToken):
            return False
        if request.method not in view.allowed_methods:
            return True  # the view will answer 405
        is_change = view.is_change(request.method)
        require(token.user, view.writes if is_change else view.reads)
        if is_change and token.is_read_only:
            raise NotPermitted(_("This token may only read."))
        return True
