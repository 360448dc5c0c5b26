"""Programs written against a release keep their imports."""

import subprocess
import sys
from importlib import import_module

import pytest

from compatibility.moved import MOVED
from instruments.imports import IMPORTERS, import_table
from instruments.imports.importer import Importer
from lab.models import Customer, StoredFile
from tabular import read_table


def found_at(path):
    module, _colon, name = path.partition(":")
    return getattr(import_module(module), name) if name else import_module(module)


def test_each_old_path_gives_the_very_same_thing():
    assert [old for old, new in MOVED.items() if found_at(old) is not found_at(new)] == []


def test_a_module_moves_with_its_package_and_keeps_its_old_names():
    assert found_at("lab.tabular.channels:Channel") is found_at("tabular:LogColumn")
    assert found_at("certificates.models.quality:Way") is found_at("quality.models.impact:Dependency")
    with pytest.raises(ModuleNotFoundError):
        import_module("lab.tabular.never_there")
    with pytest.raises(AttributeError):
        found_at("metrology.quantities:NEVER_THERE")


def test_old_paths_need_no_django():
    script = (
        "import sys; from metrology import clocks; from lab.tabular import read_log; print('django' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


@pytest.mark.parametrize("preview", [True, False])
def test_an_importer_made_as_in_version_1_still_imports(lab, preview):
    usual = IMPORTERS["customers"]
    own = Importer("Own", "", usual.permission, usual.route, usual.template, usual.others, usual.take)
    table = read_table(b"Customer,Address\nAcme,1 Street", own.fields)
    assert import_table(lab.manager, own, table, StoredFile(name="list"), preview=preview).added == [(2, "Acme")]
    assert Customer.objects.filter(name="Acme").exists() != preview
