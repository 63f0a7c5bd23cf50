"""Fills the kernel cache once, so that parallel test processes and their servers do not each compile."""

from moql_core.methods.catalogue import METHODS, compile_kernels

if __name__ == "__main__":
    for name in METHODS:
        compile_kernels(name)
