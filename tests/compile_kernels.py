"""Fills the kernel cache once, so that parallel test processes and their servers do not each compile."""

from concurrent.futures import ProcessPoolExecutor

from moql_core.methods.base import TOY_WITH_RULES, TOYS
from moql_core.methods.catalogue import METHODS, compile_kernels
from moql_core.methods.episodes import Episodes
from moql_core.methods.kernels.dispatching.stepping import BEGIN
from moql_core.methods.replan.method import with_late_baseline
from moql_core.methods.risk.method import UnderSpread
from moql_core.model.plan.objectives import DEFAULT_OBJECTIVES


def compile_for(toy):
    for name in METHODS:
        compile_kernels(name, with_late_baseline(toy))
    if toy is not TOY_WITH_RULES:  # That would compile the same kernel as TOY, at the same time.
        UnderSpread.warm_up(toy)
    Episodes(toy, DEFAULT_OBJECTIVES, 0.0).advance(BEGIN)


if __name__ == "__main__":
    with ProcessPoolExecutor(len(TOYS)) as pool:
        list(pool.map(compile_for, reversed(TOYS.values())))
