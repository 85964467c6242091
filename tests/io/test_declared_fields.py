"""A file holds declared types and fields, and nothing else."""

import dataclasses
import json
import shutil
import zipfile

import pytest
from pandas.testing import assert_frame_equal

import pysensitivity as ps
from pysensitivity._state import TYPES, stored
from pysensitivity.core.result import Result
from tests.contract.registry import NAMES, entries
from tests.io import fixtures
from tests.io.test_saving import rewrite


@pytest.fixture(params=[1, 2])
def saved(request, tmp_path):
    path = shutil.copy(fixtures.FOLDER / "SobolEff.zip", tmp_path / "x.zip")
    if request.param == 2:
        ps.load(path).save(path)
    return path


def manifest(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("manifest.json"))


def edit_fields(path, change):
    content = manifest(path)
    change(content["value"]["object"][2])
    rewrite(path, lambda members: {"manifest.json": json.dumps(content)})


def objects(node):
    if isinstance(node, dict) and "object" in node:
        yield node["object"]
    for item in node.values() if isinstance(node, dict) else node if type(node) is list else ():
        yield from objects(item)


def test_a_result_survives_the_renaming_of_its_private_attributes(tmp_path, monkeypatch):
    monkeypatch.setitem(TYPES, "Renamed", None)

    class Shown(Result):
        def summary(self):
            return ps.load(fixtures.FOLDER / "SobolEff.zip").S

        plot = None

    TYPES.pop("Renamed")

    class Before(Shown, saved="Renamed"):
        _count: int = stored("count")

    Before(count=3).save(tmp_path / "x.zip")
    TYPES.pop("Renamed")

    class After(Shown, saved="Renamed"):
        _number: int = stored("count")

    x = ps.load(tmp_path / "x.zip")
    assert type(x) is After and x._number == 3 and not hasattr(x, "_count")


def test_files_name_fields_and_not_attributes(saved, monkeypatch):
    kind, expected = TYPES["SobolEff"], ps.load(saved)
    renamed = {k.replace("_tables", "_other"): v for k, v in kind._declared.items()}
    monkeypatch.setattr(kind, "_declared", renamed)
    monkeypatch.setattr(kind, "_tables", property(lambda x: x._other), raising=False)
    assert_frame_equal(ps.load(saved).summary(), vars(expected)["_tables"]["S"])


def test_no_private_name_reaches_a_file(tmp_path):
    for kind in TYPES.values():
        assert not [f for f in kind._declared.values() if f.saved and f.name.startswith("_")]
        assert all(dataclasses.is_dataclass(field) for field in kind._declared.values())
    next(iter(entries())).result(NAMES).save(tmp_path / "x.zip")
    names = [
        n for kind, _, fields in objects(manifest(tmp_path / "x.zip")) for n in (kind, *fields)
    ]
    assert names and not [name for name in names if name.startswith("_")]


def test_a_missing_field(saved):
    edit_fields(saved, lambda fields: fields.pop("S"))
    with pytest.raises(ValueError, match="SobolEff lacks its field 'S'"):
        ps.load(saved)


def test_an_unknown_field(saved):
    edit_fields(saved, lambda fields: fields.update(_surplus=1))
    with pytest.raises(ValueError, match="SobolEff has no field '_surplus'"):
        ps.load(saved)


def test_a_field_of_another_type(saved):
    edit_fields(saved, lambda fields: fields.update(nboot="many"))
    with pytest.raises(ValueError, match="'nboot' of SobolEff cannot be a str"):
        ps.load(saved)


@pytest.mark.parametrize("name", ["_TruncatedLognormal", "Model", "Checkpoint"])
def test_an_undeclared_class_is_never_built(saved, name):
    edit_fields(saved, lambda fields: fields.update(S={"object": [name, 99, {}]}))
    with pytest.raises(ValueError, match=f"no class '{name}'"):
        ps.load(saved)


def test_what_the_user_attached_is_kept(saved):
    x = ps.load(saved)
    x.site = {"river": "Aude", "km": 12.5}
    x.save(saved)
    assert ps.load(saved).site == x.site
