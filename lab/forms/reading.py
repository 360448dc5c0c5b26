"""A form that reads an uploaded table, and asks where the file can be read in more than one way."""

import json
from collections.abc import Callable
from typing import Any, TypeVar

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_lazy as _

from lab.forms.base import ActionForm
from lab.forms.uploads import MEGABYTE, StoredFileField, content_of
from lab.models import StoredFile
from lab.wording import say
from tabular import LARGEST_FILE, Answers, Question, Unreadable

T = TypeVar("T")


def keep_table(upload: UploadedFile) -> StoredFile:
    content = content_of(upload, LARGEST_FILE // MEGABYTE)
    return StoredFile.keep(content, upload.name or "table", "application/octet-stream")


class FileReadingForm(ActionForm):
    file = StoredFileField(
        keep_table,
        "",
        label=_("File"),
        help_text=_("CSV, text, xlsx, xls or ods."),
        required=True,
        error_messages={"required": _("Choose a file.")},
    )
    answers = forms.CharField(widget=forms.HiddenInput, required=False)
    question = forms.CharField(widget=forms.HiddenInput, required=False)

    def read(self, reader: Callable[[bytes, Answers], T]) -> T:
        """Raises ValidationError with the reader's refusal, or after adding its question to the form."""
        answers = self._answers()
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self._set("answers", json.dumps(answers.as_data()))
        self._set("question", "")
        try:
            return reader(self.cleaned_data["file"].read(), answers)
        except Question as question:
            self._set("question", question.key)
            self._set("answer", "")
            choices = [(choice.value, say(choice.sentence)) for choice in question.choices]
            self.fields["answer"] = forms.ChoiceField(
                label=say(question.sentence), choices=choices, widget=forms.RadioSelect
            )
            notice = _("The file can be read in more than one way.")
            raise ValidationError(
                {NON_FIELD_ERRORS: notice, "answer": _("Choose an answer to continue.")}
            ) from question
        except Unreadable as refusal:
            raise ValidationError({"file": say(refusal.sentence)}) from refusal

    def _answers(self) -> Answers:
        if "file" in self.files:  # earlier answers were about another file
            return Answers()
        try:
            answers = Answers.from_data(json.loads(self.cleaned_data["answers"] or "{}"))
            chosen = self.data.get("answer")
            return answers.with_answer(self.cleaned_data["question"], chosen) if chosen else answers
        except (ValueError, TypeError, LookupError, AttributeError):
            return Answers()

    def _set(self, name: str, value: Any) -> None:
        self.data[name] = value  # type: ignore[index]
