"""The one plain engine that places an operation. The kernels, the checker and the CP-SAT model stay apart from it."""
