from django.core.exceptions import PermissionDenied


class Refusal(Exception):
    """An action was not done. The message says why, in words for the person who asked."""


class NotPermitted(Refusal, PermissionDenied):
    pass
