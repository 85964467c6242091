import pytest

import pysensitivity as ps


@pytest.fixture
def read(tmp_path):
    def reader(content, **keywords):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return ps.read_table(path, **keywords)

    return reader
