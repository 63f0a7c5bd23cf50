from moql_core.model.errors import CommandAdvice, Fault, InputError
from moql_core.ui.views.text import page_faults


def test_a_page_names_no_flag_and_gives_no_advice_for_the_command():
    error = InputError(
        [
            Fault("it is no date", "--done-by"),
            Fault('"--x" is no machine', "row 2"),
            CommandAdvice("or give --format fjs"),
        ]
    )
    assert page_faults(error) == ["Done by: it is no date", 'row 2: "--x" is no machine']
    assert "or give --format fjs" in str(error)
