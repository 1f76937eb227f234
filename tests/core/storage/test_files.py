import errno

import pytest

from headland.core.storage.files import written_aside


def test_a_failed_write_leaves_the_old_file_and_names_it(tmp_path):
    def write_half(path):
        with written_aside(path) as aside:
            aside.write_text("half")
            raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "a.txt").write_text("whole")
    with pytest.raises(OSError, match=r"a\.txt"):
        write_half(tmp_path / "a.txt")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["whole"]
