"""Reads a request's body without losing a digit."""

import json
from collections.abc import Iterable
from decimal import Decimal
from typing import IO, Any, NoReturn

from django.utils.translation import gettext as _
from rest_framework.exceptions import APIException, ParseError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser
from rest_framework.renderers import BaseRenderer

from metrology.loading import LARGEST_FILE


class TooLarge(APIException):
    status_code = 413


class ExactJSONParser(BaseParser):
    """40.10 stays 40.10 even when it is sent as a number."""

    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> dict[str, Any]:
        content = stream.read(LARGEST_FILE + 1)
        if len(content) > LARGEST_FILE:
            raise TooLarge(_("The request is larger than the limit of %(size)s MB.") % {"size": LARGEST_FILE // 2**20})
        try:
            data = json.loads(
                content,
                parse_float=Decimal,
                parse_int=lambda digits: int(digits) if len(digits) < 20 else Decimal(digits),
                parse_constant=_refuse_constant,
                object_pairs_hook=_refuse_repeated_keys,
            )
            # JSON can spell half of a character, which nothing could store or send back.
            json.dumps(data, ensure_ascii=False, default=str).encode()
        except json.JSONDecodeError as error:
            message = _("The body is not valid JSON at line %(line)s, column %(column)s.")
            raise ParseError(message % {"line": error.lineno, "column": error.colno}) from error
        except UnicodeError as error:
            raise ParseError(_("The body is not text in UTF-8.")) from error
        except (RecursionError, ArithmeticError) as error:
            raise ParseError(_("The body is nested too deeply, or has a number that is out of range.")) from error
        if not isinstance(data, dict):
            raise ParseError(_("The body must be a JSON object."))
        return data


def _refuse_constant(name: str) -> NoReturn:
    raise ParseError(_("%(name)s is not a number in JSON.") % {"name": name})


def _refuse_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Otherwise the last would win, and a figure be dropped in silence."""
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ParseError(_("%(key)s appears twice in one object.") % {"key": json.dumps(key[:60])})
        found[key] = value
    return found


class OneFormat(DefaultContentNegotiation):
    """Each route has one format, so a client that accepts only PDF still gets its errors as JSON."""

    def select_renderer(
        self, request: Any, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type
