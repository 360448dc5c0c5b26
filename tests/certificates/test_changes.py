from copy import deepcopy

from certificates.changes import changes_between


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(part, (*path, key))
    else:
        yield path


def test_no_particular_can_change_unmentioned(lab):
    content = lab.approved().content
    sections = ("customer", "order", "item", "run", "procedure", "standards", "monitor", "chamber", "laboratory")
    paths = [path for path in leaves(content) if path[0] in (*sections, "deviations")]
    assert len(paths) > 80
    for *parents, key in paths:
        later = holder = deepcopy(content)
        for parent in parents:
            holder = holder[parent]
        holder[key] = "Other"
        assert len(changes_between(content, later)) == 1, (*parents, key)


def test_a_point_left_out_is_the_only_change_named(lab):
    content = lab.approved().content
    later = deepcopy(content)
    del later["results"][0]["rows"][2]
    assert changes_between(content, later) == [
        "Relative humidity, 90 %rh: was “indication 88.9, correction 2.6, U 1.6; 22.94 °C”, and is now “—”."
    ]
