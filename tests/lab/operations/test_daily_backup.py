import os
import time
from zipfile import ZipFile

import pytest
from django.core.files.storage import default_storage
from django.urls import reverse

from lab.models import Laboratory, StoredFile
from lab.models.laboratory import DEMO_DAY
from lab.operations import storage
from lab.operations.backup import daily
from tests.support.certificates import shown
from tests.support.forms import fields_of
from tests.support.laboratory import Lab, change, days_ago


@pytest.fixture
def lab(transactional_db, settings, tmp_path):
    """A backup takes a snapshot of its own, so it cannot run inside a test's transaction."""
    settings.ROCIO_HOME = tmp_path / "home"
    settings.ROCIO_HOME.mkdir()
    return Lab()


def back_up(age):
    token = DEMO_DAY.set(days_ago(age))
    try:
        daily.back_up_if_due()
    finally:
        DEMO_DAY.reset(token)


def test_one_a_day_goes_to_the_chosen_folder_and_the_oldest_give_way(lab, as_, tmp_path):
    client, url, folder = as_(lab.administrator), reverse("laboratory-edit"), tmp_path / "disk"
    typed = {**fields_of(client.get(url)), "backup_folder": str(folder), "backups_kept": 2}
    assert "folder that exists" in client.post(url, typed).text
    folder.mkdir()
    (other := folder / f"rocio-000000-{days_ago(30)}.zip").touch()
    assert client.post(url, typed).status_code == 302

    for age in (6, 5, 5, 4):
        back_up(age)
    own = sorted(set(folder.iterdir()) - {other})
    assert other.exists() and [path.stem[-10:] for path in own] == [str(days_ago(5)), str(days_ago(4))]
    assert "tables/lab_customer.jsonl" in ZipFile(own[0]).namelist()
    assert f"The last good backup is of {days_ago(4)}." in shown(client.get(reverse("home")))
    back_up(0)
    assert "good backup" not in shown(client.get(reverse("home")))


def test_a_missing_disk_or_file_is_named_and_costs_no_earlier_backup(lab, as_, tmp_path, settings):
    change(Laboratory.get(), backup_folder=str(tmp_path / "unplugged"), backups_kept=1)
    back_up(1)
    page = shown(as_(lab.technician).get(reverse("home")))
    assert "There is no good backup yet." in page and "No such file or directory" in page

    (tmp_path / "unplugged").mkdir()
    os.utime(settings.ROCIO_HOME / "backup-fault", (0, 0))
    back_up(1)
    default_storage.delete(StoredFile.keep(os.urandom(9), "lost.bin", "text/plain").path)
    back_up(0)
    assert sorted(path.stem[13:] for path in (tmp_path / "unplugged").iterdir()) == [str(days_ago(1)), "incomplete"]
    assert "is missing or altered" in shown(as_(lab.technician).get(reverse("home")))


def test_only_abandoned_drafts_are_removed(settings, tmp_path, monkeypatch):
    settings.ROCIO_HOME = tmp_path
    (folder := tmp_path / "files" / "ab").mkdir(parents=True)
    for name, hours in ((".draft-killed", 7), (".draft-in-progress", 0), ("abcd", 7)):
        (folder / name).touch()
        os.utime(folder / name, (time.time() - hours * 3600,) * 2)
    monkeypatch.setattr(storage, "_searched_at", None)
    storage.remove_abandoned_drafts()
    assert sorted(path.name for path in folder.iterdir()) == [".draft-in-progress", "abcd"]
