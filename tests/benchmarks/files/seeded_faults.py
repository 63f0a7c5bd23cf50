"""How many seeded faults `check` finds, by kind, and how many valid schedules it refuses.

python -m tests.benchmarks.files.seeded_faults [SHOPS_OF_EACH_MIX]
"""

import sys
from collections import Counter

import moql_core as moql
from tests.support.seeded_faults import cases, misjudged


def main(seeds):
    tried, wrong = Counter(), Counter()
    for case in cases(seeds, shifts_each=60):
        kind = "valid" if not case.faults else "several at once" if len(case.faults) > 1 else min(case.faults)
        tried[kind] += 1
        if complaint := misjudged(case, moql.check(case.shop, case.table)):
            wrong[kind] += 1
            print(case.shop.name, complaint, file=sys.stderr)
    for kind in sorted(tried):
        print(f"{kind:16} {tried[kind] - wrong[kind]:6,} of {tried[kind]:6,} judged rightly")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 5))
