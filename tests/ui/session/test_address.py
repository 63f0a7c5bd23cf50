from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moql_core.formats.benchmark import bundled
from moql_core.methods.base import Parameter
from moql_core.methods.catalogue import DEFAULT_METHOD, METHODS, checked_settings
from moql_core.model.plan.run import Settings
from moql_core.ui.session.address import as_on_page, from_query, to_query


@pytest.mark.parametrize("method", METHODS)
def test_an_address_gives_back_its_settings(method):
    settings = replace(METHODS[method].default_settings(), seed=4_000_000_007, cycles=None, seconds=2.5)
    request = from_query(to_query("ta01", settings, 0.0))
    assert (request.instance, request.settings, request.pace, request.notices) == ("ta01", settings, 0, [])


def test_an_instance_alone_leaves_the_settings_as_they_are():
    request = from_query({"instance": "LA01"})
    assert (request.instance, request.settings, request.pace, request.run) == ("la01", None, None, False)


@pytest.mark.parametrize(
    ("query", "on_benchmark", "method"),
    [
        ({"instance": "la01", "alpha": "0.3"}, False, "moql"),
        ({"instance": "example-shop", "alpha": "0.3"}, True, "moql-plus"),
        ({"seed": "2"}, True, "moql"),
        ({"seed": "2"}, False, "moql-plus"),
        ({"instance": "la01", "method": "moql-plus", "alpha": "0.3"}, True, "moql-plus"),
        ({"instance": "la01", "search": "0"}, True, "moql-plus"),
    ],
)
def test_an_address_without_a_method_takes_the_one_that_its_shop_opens_on(query, on_benchmark, method):
    request = from_query(query, on_benchmark)
    assert (request.settings.method, request.notices) == (method, [])


def test_a_budget_in_schedules_becomes_cycles_on_the_page():
    settings = as_on_page(Settings("moql", {"alpha": 0.5}, seed=3, schedules=600))
    assert (settings.cycles, settings.schedules, settings.seed) == (300, None, 3)
    assert (settings.parameters["alpha"], settings.parameters["gamma"]) == (0.5, 0.8)


def test_a_time_limit_alone_lifts_the_cycle_limit():
    settings = from_query({"method": "moql", "seconds": "3"}).settings
    assert (settings.cycles, settings.seconds) == (None, 3)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("alpha", "1.5"),
        ("alpha", "nan"),
        ("gamma", ""),
        ("cycles", "0"),
        ("cycles", "2.5"),
        ("seconds", "inf"),
        ("objectives", "makespan"),
        ("objectives", "makespan,makespan"),
        ("limit-late-orders", "-1"),
    ],
)
def test_a_bad_value_falls_back_alone_with_a_notice(name, value):
    request = from_query({"method": "moql", "seed": "9", name: value})
    assert request.settings == replace(METHODS["moql"].default_settings(), seed=9)
    assert [notice.split()[0] for notice in request.notices] == [name]


def test_an_unknown_method_or_name_is_reported():
    request = from_query({"method": "magic", "alhpa": "0.3"})
    assert request.settings == METHODS[DEFAULT_METHOD].default_settings()
    assert [notice.split()[0] for notice in request.notices] == ["method", "alhpa"]


@pytest.mark.parametrize(
    ("query", "values", "refused"),
    [
        ({"beams": "7", "order": "v2.0"}, {"beams": 7, "order": "v2.0"}, []),
        ({"beams": "2.5", "order": "best"}, {"beams": 3, "order": "first"}, ["beams", "order"]),
    ],
)
def test_a_parameter_can_be_a_whole_number_or_a_choice(monkeypatch, query, values, refused):
    beams, order = Parameter("beams", "", 3, "", 1, 9), Parameter("order", "", "first", "", choices=("first", "v2.0"))
    monkeypatch.setattr(METHODS["pasa"], "parameters", (beams, order))
    request = from_query({"method": "pasa", **query})
    assert request.settings.parameters == values
    assert [notice.split()[0] for notice in request.notices] == refused
    assert from_query(to_query(None, request.settings)).settings == request.settings


def test_an_instance_is_never_a_path():
    for path in (str(bundled.path_of("la01")), "sample_instances/classic/la01.txt", "../classic/la01"):
        assert from_query({"instance": path}).instance is None


@given(
    st.dictionaries(
        st.sampled_from(
            [
                "instance",
                "alpha",
                "delta",
                "cycles",
                "seconds",
                "seed",
                "pace",
                "run",
                "x",
                "objectives",
                "limit-makespan",
            ]
        ),
        st.text(max_size=6) | st.floats().map(str) | st.integers().map(str),
    )
)
def test_any_address_gives_settings_that_can_run(query):
    settings = from_query(query | {"method": "moql"}).settings
    assert checked_settings(settings) == settings
