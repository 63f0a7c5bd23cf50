import copy
import pickle
from typing import Any, NamedTuple

import numpy as np
import pytest
from numba import njit

from moql_core.methods.kernels.arrays import copy as copy_array
from moql_core.methods.kernels.references import by_reference


@by_reference
class Box(NamedTuple):
    table: np.ndarray
    number: Any = 0
    inner: Any = None


@njit(_nrt=False)
def read(box):
    return box.table[1, 2], box.table.shape, box.table.size, box.number, box.inner is None


@njit(_nrt=False)
def fill(box):
    copy_array(box.table, box.inner.table)


TABLE = np.arange(24).reshape(4, 6)


@pytest.mark.parametrize(
    ("table", "number"), [(TABLE, -(2**62)), (TABLE.T, 0.1), (TABLE[::2, ::2], True), (TABLE / 2, np.int32(-3))]
)
def test_a_kernel_reads_what_python_reads(table, number):
    assert read(Box(table, number)) == read.py_func(Box(table, number))


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda box: pickle.loads(pickle.dumps(box))])
@pytest.mark.parametrize("kind", [np.int64, np.int32])
def test_a_copy_works_on_its_own_arrays(duplicate, kind):
    box = Box(np.array([1, 2, 3]), inner=Box(np.zeros(2, kind)))
    fill(box)
    other = duplicate(box)
    other.table[:] = 7
    fill(other)
    assert (box.inner.table.tolist(), other.inner.table.tolist()) == ([1, 2], [7, 7])
