"""import-linter holds the imports. This holds the templates to the same order."""

import re
import tomllib

from tests.support.product import ROOT

LAYERS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"][0]["layers"]


def height_of(template):
    folder = template.partition("/")[0]
    return -LAYERS.index(folder if folder in LAYERS else "lab")


def test_each_included_template_exists_and_is_of_no_app_above():
    pairs = [
        (path.relative_to(ROOT / "templates").as_posix(), used)
        for path in (ROOT / "templates").rglob("*.html")
        for used in re.findall(r'{% (?:include|extends) "([^"]+)"', path.read_text())
        if not used.startswith("django/")
    ]
    assert len(pairs) > 100
    assert [used for _template, used in pairs if not (ROOT / "templates" / used).exists()] == []
    assert [(template, used) for template, used in pairs if height_of(used) > height_of(template)] == []
