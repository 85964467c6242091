"""A saved file with any one change gives a result or a ValueError, and nothing else."""

import io
import json
import random
import zipfile

import pytest
from pandas.testing import assert_frame_equal

import pysensitivity as ps
from tests.io.fixtures import expected

FILES = sorted(expected())[::9]
ODD = [None, True, -1, 2**70, 0.5, "", "arrays/0.npy", [], [[]], {}, {"same": 0}, {"unset": []}]


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_changed_manifest(path, tmp_path):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    rng, kind = random.Random(path.name), type(ps.load(path))
    refused = 0
    for attempt in range(500):
        if attempt >= 15 and refused:
            break
        manifest = json.loads(members["manifest.json"])
        node, key = rng.choice(list(places(manifest)))
        node.pop(key) if rng.random() < 0.3 else node.__setitem__(key, rng.choice(ODD))
        with zipfile.ZipFile(changed := io.BytesIO(), "w") as archive:
            for name, content in (members | {"manifest.json": json.dumps(manifest)}).items():
                archive.writestr(name, content)
        (tmp_path / "x.zip").write_bytes(changed.getvalue())
        try:
            assert type(ps.load(tmp_path / "x.zip")) is kind
        except ValueError:
            refused += 1
    assert refused


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_changed_bytes(path, tmp_path):
    whole, rng = path.read_bytes(), random.Random(path.name)
    for _ in range(15):
        at, noise = rng.randrange(len(whole)), rng.randbytes(rng.randrange(3))
        (tmp_path / "x.zip").write_bytes(whole[:at] + noise + whole[at + rng.randrange(3) :])
        try:
            x = ps.load(tmp_path / "x.zip")
        except ValueError:
            continue
        assert_frame_equal(x.summary(), ps.load(path).summary(), check_exact=True)
