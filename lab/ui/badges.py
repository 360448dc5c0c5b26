from dataclasses import dataclass
from typing import Any, Literal

from django.utils.html import format_html

Tone = Literal["plain", "good", "busy", "warn", "bad"]


@dataclass(frozen=True)
class Badge:
    """Where a record stands, in a word or two. A template prints it as a badge."""

    label: Any
    tone: Tone = "plain"

    def __html__(self) -> str:
        return format_html('<span class="badge {}">{}</span>', self.tone, self.label)

    def __str__(self) -> str:
        return self.__html__()
