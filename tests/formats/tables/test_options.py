import pytest

from moql_core.formats.tables import TableOptions
from moql_core.model.errors import InputError


@pytest.mark.parametrize("name", ["cp1250", "UTF-16", "Shift_JIS", "windows-1252", "gbk"])
def test_an_encoding_goes_by_any_of_its_names(name):
    assert TableOptions().answered("encoding", name).encoding == name


@pytest.mark.parametrize("name", ["", "klingon", "base64", "rot13", "undefined", "idna", "utf\0-8", 1252])
def test_what_is_no_text_encoding_is_refused_with_its_flag(name):
    with pytest.raises(InputError, match=r"--encoding.*must name a text encoding"):
        TableOptions(encoding=name)
