import json
import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.processes


@pytest.fixture
def rocio_read(tmp_path):
    def run(*flags):
        (tmp_path / "log.csv").write_text("S/N: 4471\nTime,Temp\n03/04/2026 10:01,68\n03/04/2026 10:00,50")
        environment = os.environ | {"ROCIO_HOME": str(tmp_path / "home"), "DJANGO_SETTINGS_MODULE": "lab.settings"}
        command = [sys.executable, "-c", "from rocio.cli import main; main()", "read", tmp_path / "log.csv", *flags]
        return subprocess.run(command, capture_output=True, text=True, env=environment, check=False)

    return run


@pytest.mark.parametrize(("flags", "named"), [((), "--date-order dmy"), (("--date-order", "dmy"), "--unit F")])
def test_a_question_names_its_flag(rocio_read, flags, named):
    done = rocio_read(*flags)
    assert (done.returncode, named in done.stderr) == (1, True)


def test_json_needs_no_data_folder(rocio_read, tmp_path):
    times = ["2026-04-03T10:00:00", "2026-04-03T10:01:00"]
    assert json.loads(rocio_read("--json", "--date-order", "dmy", "--unit", "F").stdout) == {
        "channels": [
            {
                "name": "Temp",
                "quantity": "temperature",
                "unit": "°C",
                "serial": "4471",
                "times": times,
                "values": [10, 20],
            }
        ],
        "notes": [],
    }
    assert not (tmp_path / "home").exists()


def test_the_summary(rocio_read):
    assert "2 readings, 50 to 68 °C" in rocio_read("--date-order", "dmy", "--unit", "2=C").stdout
