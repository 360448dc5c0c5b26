"""What the records of every app have in common."""

import unicodedata
from collections.abc import Collection
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn, Self, TypeVar

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from lab.characters import plain_text, refuse_controls
from lab.permissions import Can

if TYPE_CHECKING:
    from lab.models.people import User

R = TypeVar("R", bound="Record")

# A word is common once this many records have it.
COMMON_WORD = 1000


def folded(words: str) -> str:
    """Returns the text without case or accents, so that "peru" finds "Perú" on SQLite and PostgreSQL alike."""
    if words.isascii() and words.isprintable():
        return words.lower()
    letters = unicodedata.normalize("NFKD", words.casefold())
    return "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cc") or letter.isspace())


class RecordQuerySet(models.QuerySet[R]):
    """Records that can be narrowed to what a user may see, or to what matches a search."""

    def visible_to(self, user: "User") -> Self:
        """The one rule for pages, search and downloads: staff see all, a customer only what is theirs."""
        if user.can(Can.SEE_RECORDS):
            return self
        if user.customer_id is None or not user.is_active:
            return self.none()
        return self.shown_to_customer(user.customer_id)

    def shown_to_customer(self, customer_id: int) -> Self:
        return self.none()

    def matching(self, query: str) -> Self:
        """Every word must be found, in the record or in one that it is known by."""
        found = self
        words = folded(query).split()[:8]
        if query.strip() and not words:
            return self.none()
        for word in words:
            found = found.filter(models.Q.create(self._places_of(word), models.Q.OR))
        # No index serves an OR across tables, so a rare word narrows the search first. Common words need no such
        # help, since they fill a page from the first rows.
        if self.model.also_found_by:
            for word in words:
                if (keys := self._keys_if_rare(word)) is not None:
                    return found.filter(pk__in=keys)
        return found

    def _places_of(self, word: str) -> list[Any]:
        paths = ("search_text", *(f"{related}__search_text" for related in self.model.also_found_by))
        return [(f"{path}__contains", word) for path in paths]

    def _keys_if_rare(self, word: str) -> set[int] | None:
        keys: set[int] = set()
        for place in self._places_of(word):
            keys.update(self.model._base_manager.filter(place).order_by().values_list("pk", flat=True)[:COMMON_WORD])
            if len(keys) >= COMMON_WORD:
                return None
        return keys


class Record(models.Model):
    """The base of every record that has a page, or whose changes are in the audit trail."""

    # The name of the route that shows it.
    route: ClassVar[str] = ""
    found_by: ClassVar[tuple[str, ...]] = ()
    also_found_by: ClassVar[tuple[str, ...]] = ()
    # Text fields that must stay exactly as they came, since they are compared with something else.
    kept_verbatim: ClassVar[tuple[str, ...]] = ("password",)

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse(self.route, args=[self.pk]) if self.route else self.shown_on.get_absolute_url()

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        """Also cleans pasted text and refuses control characters. Forms, imports and the API all pass here."""
        errors: dict[str, list[ValidationError]] = {}
        for field in self._meta.concrete_fields:
            typed = getattr(self, field.attname)
            is_typed = (
                isinstance(field, models.CharField | models.TextField) and isinstance(typed, str) and field.editable
            )
            if not is_typed or field.name in (*(exclude or ()), *self.kept_verbatim):
                continue
            try:
                refuse_controls(plain := plain_text(typed))
            except ValidationError as error:
                # Text that version 0.1 let in must not hold up a change to another field, such as a suspension.
                same_text = {field.attname: typed.replace("\x00", "?")}
                if not type(self)._base_manager.filter(pk=self.pk, **same_text).exists():
                    errors[field.name] = [error]
            else:
                setattr(self, field.attname, plain if isinstance(field, models.TextField) else plain.replace("\n", " "))
        try:
            super().clean_fields(exclude)
        except ValidationError as error:
            error.update_error_dict(errors)
        if errors:
            raise ValidationError(errors)

    def is_referred_to(self) -> bool:
        """Returns whether any other record, of any app, has a foreign key to this one."""
        for relation in self._meta.related_objects:
            if relation.related_model._base_manager.filter(**{relation.field.name: self}).exists():
                return True
        return False

    @property
    def key(self) -> str:
        """The record's identifier across all apps, such as "lab.customer:7"."""
        return f"{self._meta.label_lower}:{self.pk}"

    @property
    def shown_on(self) -> "Record":
        """The record whose page shows this one, and whose history takes its events."""
        return self


class SearchableRecord(Record):
    """A record that search can find by the fields named in `found_by`."""

    search_text = models.TextField(editable=False, default="")

    class Meta:
        abstract = True

    def save(self, **kwargs: Any) -> None:
        self.set_search_text()
        super().save(**kwargs)

    def set_search_text(self) -> None:
        self.search_text = folded(" ".join(str(getattr(self, name)) for name in self.found_by))


class Unchangeable(Exception):
    """Raised on an attempt to change or delete an append-only record."""


class AppendOnlyQuerySet(RecordQuerySet[R]):
    """Records that refuse a bulk update or delete."""

    def update(self, **kwargs: Any) -> NoReturn:
        raise Unchangeable(f"{self.model.__name__} records never change.")

    def delete(self) -> NoReturn:
        raise Unchangeable(f"{self.model.__name__} records are never deleted.")


class AppendOnlyRecord(Record):
    """A record that is never changed or deleted once it is saved."""

    class Meta:
        abstract = True

    def save(self, **kwargs: Any) -> None:
        if not self._state.adding:
            raise Unchangeable(f"{type(self).__name__} records never change.")
        super().save(**kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise Unchangeable(f"{type(self).__name__} records are never deleted.")


def by_key(key: str) -> Record:
    """Returns the record whose `key` this is."""
    label, _, pk = key.partition(":")
    record: Record = apps.get_model(label)._base_manager.get(pk=pk)
    return record
