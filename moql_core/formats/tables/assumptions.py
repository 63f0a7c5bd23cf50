"""The doubts that `--assume TOPIC=ANSWER` settles: each topic's answers, with what they mean."""

ASSUMPTIONS: dict[str, dict[str, str]] = {
    "same-step": {
        "side-by-side": "Operations with one number are all done, side by side",
        "in-order": "Operations with one number are all done, row by row",
        "alternatives": "Of operations with one number, only one is done",
    },
    "step-order": {"names": "Steps go by the numbers in their names", "rows": "Steps go by the order of the rows"},
    "loose-steps": {
        "in-order": "A step without links keeps its place in the job",
        "any-time": "A step without links can be done at any time",
    },
    "machine-list": {
        "route": "A job visits each machine in its list",
        "alternatives": "A job takes any one machine in its list",
    },
    "times": {"per-piece": "Times are for one piece", "per-order": "Times are for the whole quantity"},
    "no-run-time": {"setup-only": "A step without a run time takes only its setup"},
    "start-to-end": {
        "working": "A step takes the working time from its start to its end",
        "elapsed": "A step takes all the time from its start to its end",
    },
    "working-days": {
        "longest": "A wait in working days takes as long as it can",
        "shortest": "A wait in working days takes as little as it can",
    },
    "link-types": {"finish-to-start": "Every linked step waits for the other to end"},
    "lags": {"wait": "A lag is a wait after the earlier step"},
    "held-wait": {"next-step": "The step after a wait is held back in its place"},
    "break": {
        "middle": "A break lies in the middle of its shift",
        "end": "A break shortens its shift at the end",
    },
    "two-families": {"first": "A step has the first family that is given"},
    "other-families": {"no-changeover": "Families without a changeover need none"},
    "changeover-unit": {
        "min": "Changeovers are in minutes",
        "h": "Changeovers are in hours",
        "s": "Changeovers are in seconds",
        "d": "Changeovers are in days",
    },
    "mixed-needs": {
        "all": "A step holds all that any of its machines needs",
        "own": "A step holds only what the row of its machine needs",
    },
    "third-matrix": {"ignore": "Only the machines and their times are read"},
}
