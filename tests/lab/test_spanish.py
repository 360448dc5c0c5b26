"""Every message has a usable Spanish translation, and no template shows text that is not marked for one."""

import re
import runpy
from html.parser import HTMLParser
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.template.base import Lexer, TokenType
from django.utils import translation

from lab import wording
from lab.models import Event
from metrology.conditions import EXTRAPOLATED
from metrology.wording import Sentence

ROOT = Path(__file__).parents[2]
catalogue = SimpleNamespace(**runpy.run_path(str(ROOT / "scripts/catalogue.py")))
Message, Translation = catalogue.Message, catalogue.Translation
ADVICE = "Run scripts/translations: see docs/languages.md."

# Names, units and symbols that read the same in both languages. Single letters always do.
NEUTRAL = {"Rocío", "English", "Español", "CMC", "DKD", "CSV", "JSON", "PDF", "SHA", "xlsx", "Pa", "mm", "min", "En"}


class VisibleText(HTMLParser):
    def __init__(self):
        super().__init__()
        self.texts = []

    def handle_starttag(self, tag, attrs):
        shown = {"alt", "title", "placeholder", "aria-label", "label", "hx-confirm"}
        if dict(attrs).get("type") in ("submit", "button"):
            shown |= {"value"} if tag == "input" else set()
        self.texts += [value for name, value in attrs if name in shown and value]

    def handle_data(self, data):
        if self.cdata_elem not in ("script", "style"):
            self.texts.append(data)


def unmarked_words(template):
    parser, closing = VisibleText(), None
    for token in Lexer(template).tokenize():
        tag = token.contents.split()[0] if token.token_type == TokenType.BLOCK else None
        if closing:
            closing = None if tag == closing else closing
        elif tag in ("blocktranslate", "comment") or token.contents == "block width":  # That block holds a CSS class.
            closing = f"end{tag}"
        elif token.token_type == TokenType.TEXT:
            parser.feed(token.contents)
        else:
            parser.feed(" ")
            parser.texts += re.findall(r'(?:\|default:|^fact |^(?:button|nav_link) \S+ )"([^"]*)"', token.contents)
    parser.close()
    return [word for word in re.findall(r"[^\W\d_]{2,}", " ".join(parser.texts)) if word not in NEUTRAL]


@pytest.fixture(scope="module")
def messages():
    return catalogue.extract(ROOT)


@pytest.fixture(scope="module")
def translations():
    return catalogue.read(ROOT / catalogue.PO)


def test_every_message_is_translated(messages, translations):
    faults = [f"{messages[one]}: {why}: {one.text}" for one, why in catalogue.faults(messages, translations).items()]
    assert len(messages) > 1000
    assert faults == [], ADVICE


def test_the_catalogue_is_as_the_script_writes_it(messages, translations):
    assert translations.keys() - messages.keys() == set(), ADVICE
    is_tidy = (ROOT / catalogue.PO).read_text("utf-8") == catalogue.as_po(translations)
    assert is_tidy, ADVICE


def test_the_compiled_catalogue_is_current(translations):
    is_current = (ROOT / catalogue.MO).read_bytes() == catalogue.as_mo(translations)
    assert is_current, ADVICE


def test_django_finds_every_translation(translations):
    with translation.override("es"):
        for (text, context, plural), (forms, _) in translations.items():
            key = f"{context}\x04{text}" if context else text
            found = [translation.ngettext(key, plural, n) for n in (1, 2)] if plural else [translation.gettext(key)]
            assert tuple(found) == forms, ADVICE


def test_spanish_writes_the_unit_of_humidity_as_hr(translations):
    assert [form for one in translations.values() for form in one.forms if "%rh" in form] == []


def test_no_template_shows_unmarked_text():
    found = {str(path.relative_to(ROOT)): unmarked_words(path.read_text("utf-8")) for path in catalogue.templates(ROOT)}
    assert {name: words for name, words in found.items() if words} == {}


@pytest.mark.parametrize(
    ("template", "words"),
    [
        ("<p>Save {{ it }}</p>", ["Save"]),
        ("{% if a %}<td>5 %rh</td>{% endif %}", ["rh"]),
        ('<input class="wide" placeholder="Serial">', ["Serial"]),
        ('<input type="submit" value="Go">', ["Go"]),
        ('{{ maker|default:"Unknown" }}{% fact "Maker" maker %}', ["Unknown", "Maker"]),
        ('<p title="{% translate "A tip" %}">{% blocktranslate %}Some text{% endblocktranslate %} °C</p>', []),
        ("{# A note #}{% comment %}Another{% endcomment %}<style>p { color: red }</style>", []),
    ],
)
def test_unmarked_text_is_noticed(template, words):
    assert sorted(unmarked_words(template)) == sorted(words)


@pytest.mark.parametrize(
    ("translated", "why"),
    [
        (None, "missing"),
        (Translation((" ",)), "empty"),
        (Translation(("<i>%(load)s</i> %%",), fuzzy=True), "fuzzy"),
        (Translation(("<i>%(carga)s</i> %%",)), "placeholders differ"),
        (Translation(("<i>%(load)s</i> %",)), "placeholders differ"),
        (Translation(("%(load)s %%",)), "placeholders differ"),
        (Translation(("el <i>%(load)s</i> %%",)), ""),
    ],
)
def test_an_unusable_translation_is_noticed(translated, why):
    assert catalogue.fault(Message("<i>%(load)s</i> %%"), translated) == why


def test_new_messages_are_listed_until_they_are_filled_in(tmp_path):
    (tmp_path / "lab").mkdir()
    (tmp_path / "lab/new.py").write_text('pgettext_lazy("verb", "Load")\nngettext("one" " run", "runs", n)\n_(name)\n')
    (tmp_path / "templates").mkdir()
    (tmp_path / "templates/new.html").write_text('<p>\n{% translate "Up to 5 %" %} {{ a|default:_("It\'s new") }}</p>')
    assert catalogue.extract(tmp_path) == {
        Message("Load", context="verb"): "lab/new.py:1",
        Message("one run", plural="runs"): "lab/new.py:2",
        Message("Up to 5 %%"): "templates/new.html:2",
        Message("It's new"): "templates/new.html:2",
    }

    listing = catalogue.update(tmp_path, {})
    assert '#. lab/new.py:1: empty\nmsgctxt "verb"\nmsgid "Load"\nmsgstr ""' in listing
    untranslated = (tmp_path / catalogue.MO).read_bytes()

    filled = tmp_path / "filled.po"
    filled.write_text(listing.replace('%%"\nmsgstr ""', '%%"\nmsgstr "Hasta 5 %%"').replace(' ""', ' "Año"'), "utf-8")
    assert catalogue.update(tmp_path, catalogue.read(filled)) == ""
    assert catalogue.read(tmp_path / catalogue.PO)[Message("one run", plural="runs")].forms == ("Año", "Año")
    assert (tmp_path / catalogue.MO).read_bytes() != untranslated


def test_a_stored_finding_is_said_in_spanish():
    sentence = Sentence.of(EXTRAPOLATED, sensor="standard hygrometer", value="91.4", low=10, high=90, unit="%rh")
    with translation.override("es"):
        assert wording.say(sentence).startswith("El higrómetro patrón indicó 91.4 %hr, fuera del intervalo")


@pytest.mark.parametrize(
    ("english", "spanish"),
    [
        ("PC-026 eq. 8", "PC-026 ec. 8"),
        ("IN-DRD-008 3.6 step 03", "IN-DRD-008 3.6 paso 03"),
        ("TH-007, annex 2, 50 %rh", "TH-007, anexo 2, 50 %hr"),
        ("TH-007 6.1.1, GUM F.2.4.5", "TH-007 6.1.1, GUM F.2.4.5"),
    ],
)
def test_a_citation_is_in_the_readers_language(english, spanish):
    with translation.override("en"):
        assert wording.cited(english) == english
    with translation.override("es"):
        assert wording.cited(english) == spanish


def test_the_audit_trail_translates_our_words_and_not_a_persons():
    event = Event(record_type="instruments.standard", after={"description": "Standard", "status": "in_service"})
    with translation.override("es"):
        assert event.changes == [("descripción", None, "Standard"), ("estado", None, "En servicio")]
        assert Event(record_type="calibration.runlog", after={"run": "R-1"}).changes == [("corrida", None, "R-1")]
        assert wording.say_reason("Own work, in a one-person laboratory").startswith("Trabajo propio")
        assert wording.say_reason("Repeat") == "Repeat"
