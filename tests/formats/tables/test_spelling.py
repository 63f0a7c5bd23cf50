"""A short file in a code page gives its names as they were typed, or a question whose answer does."""

import pytest

from moql_core import InputError
from moql_core.formats.tables import TableOptions, read_tables
from tests.support.small_exports import ENGLISH, NAMES, small_exports

WEDGE = f"{ENGLISH}\nEje,10,Torno,3\nCuña,10,Torno,2\n"


def names(data, encoding=None):
    shop, _ = read_tables(data, "shop", TableOptions(encoding=encoding))
    return [each.name for each in (*shop.jobs, *shop.machines)]


def test_the_question_shows_both_spellings_and_its_answer_settles_it():
    with pytest.raises(InputError) as refusal:
        names(WEDGE.encode("cp1252"))
    (question,) = refusal.value.faults
    assert (question.place, question.option) == ('row 3, column A "job"', "encoding")
    assert all(text in question.cause for text in ('"Cuña"', '"Cuńa"', "--encoding cp1252"))
    assert names(WEDGE.encode("cp1252"), "cp1252") == names(WEDGE.encode()) == ["Eje", "Cuña", "Torno"]


def test_a_doubt_about_a_remark_raises_nothing():
    text = f"{ENGLISH},notes\nEje,10,Torno,3,\nBuje,10,Torno,2,Cuña\n"
    assert names(text.encode("cp1252")) == ["Eje", "Buje", "Torno"]


@pytest.mark.parametrize(("language", "encoding"), NAMES)
def test_no_name_is_silently_misspelt_and_few_files_are_asked_about(language, encoding):
    asked = 0
    for text in small_exports(language, encoding, 25):
        text = "\n".join([ENGLISH, *text.replace(";", ",").split("\n")[1:]])
        try:
            assert names(text.encode(encoding)) == names(text.encode())
        except InputError as error:
            assert encoding in error.faults[0].choices
            asked += 1
    assert asked <= 8
