"""Ready-made studies, as the content of their files."""

from __future__ import annotations

from typing import Any

PAPER_INSTANCES = ["ft06", *(f"la{number:02}" for number in range(1, 11))]
PAPER_METHOD, PAPER_OPPONENT = "moql", "pasa"
PAPER_P_VALUES = {"mrpi_makespan": 0.180, "mrpi_flow_time": 0.285, "nfcr": 0.905}
"""What Méndez-Hernández et al. (2017) report for MOQL against PASA."""

_PAPER = {
    "instances": PAPER_INSTANCES,
    "methods": [PAPER_METHOD, PAPER_OPPONENT, "moql-plus"],
    "against": PAPER_OPPONENT,
}
PRESETS: dict[str, dict[str, Any]] = {
    "paper-quick": {"name": "The paper's experiment, quick", **_PAPER, "seeds": 5, "seconds": 0.6},
    "paper": {"name": "The paper's experiment", **_PAPER, "seeds": 10, "seconds": 5},
    "paper-budgets": {
        "name": "Methods against the budget",
        "instances": PAPER_INSTANCES,
        "methods": [PAPER_METHOD, PAPER_OPPONENT],
        "seeds": 10,
        "schedules": [1_000, 3_000, 10_000, 30_000, 60_000],
    },
    "sweep": {
        "name": "A sweep over α, γ and ε",
        "instances": ["la03"],
        "methods": ["moql"],
        "seeds": 5,
        "schedules": 20_000,
        "parameters": {"moql": {"alpha": [0.1, 0.5, 0.9], "gamma": [0.0, 0.4, 0.8], "epsilon": [0.05, 0.2, 0.5]}},
    },
    "better-reward": {
        "name": "A reward that beats the paper's",
        "instances": PAPER_INSTANCES,
        "methods": ["moql-variant", PAPER_METHOD, PAPER_OPPONENT, "random"],
        "against": PAPER_METHOD,
        "seeds": 10,
        "schedules": 10_000,
        "parameters": {
            "moql-variant": {"reward": "none", "second_reward": "none", "final_reward": "average - objective"}
        },
    },
}
