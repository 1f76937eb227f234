import pytest

from tooling.project import SetupError
from tooling.type_coverage import require_real_types


def write_source(root, typed_count, annotation):
    for layer in ("addon", "panels"):
        (root / layer).mkdir()
    (root / "addon" / "typed.py").write_text("def f(self, anything: AnyStr) -> Any: ...\n" * typed_count)
    (root / "panels" / "loose.py").write_text(f"def f(*, value: {annotation}) -> None: ...\n")


def test_one_parameter_in_eleven_passes(tmp_path):
    write_source(tmp_path, 10, "Any")
    assert "1 of 11 parameters" in require_real_types(tmp_path)


@pytest.mark.parametrize("annotation", ["Any", "list[Any]", "typing.Any", "'Any | None'"])
def test_one_parameter_in_ten_fails(tmp_path, annotation):
    write_source(tmp_path, 9, annotation)
    with pytest.raises(SetupError, match="1 of 10 parameters"):
        require_real_types(tmp_path)
