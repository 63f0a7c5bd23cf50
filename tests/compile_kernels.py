"""Fills the kernel cache once, so that parallel test processes and their servers do not each compile."""

from moql_core.methods.base import TOY, TOY_WITH_RULES
from moql_core.methods.catalogue import METHODS, compile_kernels

if __name__ == "__main__":
    for toy in (TOY, TOY_WITH_RULES):
        for name in METHODS:
            compile_kernels(name, toy)
