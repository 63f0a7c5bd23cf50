"""A few hundred mutations; `python -m tests.benchmarks.files.fuzz` runs 100,000 under caps on memory and time."""

from collections import Counter

from tests.support.mutations import DATA, Case, mutated, outcome


def test_each_mutation_is_read_or_clearly_refused():
    outcomes = Counter()
    for seed in range(300):
        case = mutated(seed)
        try:
            outcomes[case.kind, outcome(case)] += 1
        except Exception as error:
            error.add_note(f"Mutation {seed}, of {case.name}")
            raise
    # Mutations that all ended one way would show nothing.
    assert all(outcomes[kind, end] >= 3 for kind in ("text", "table", "run") for end in ("read", "refused"))


def test_each_mutation_of_a_run_with_every_rule_is_read_or_clearly_refused():
    sample = Case("run", "welding", (DATA / "frozen" / "run-format-3.moql").read_bytes())
    outcomes = Counter(outcome(mutated(seed, sample)) for seed in range(400))
    assert min(outcomes["read"], outcomes["refused"]) >= 10
