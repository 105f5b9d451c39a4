import pytest

from cellchain.logs import read_log


@pytest.fixture
def read(tmp_path):
    def call(*rows, name="log.csv", **options):
        (tmp_path / name).write_text("\n".join(rows), encoding="utf-8")
        return read_log(tmp_path / name, **options)

    return call
