"""Shops, stored fronts and run files, from Python."""

from ..formats import arrays, reading
from ..formats.benchmark import bundled
from ..formats.decoding import Source, source_bytes
from ..formats.runfile.run_file import load_run
from .results import Front, Instance, Run, offered, offering

read = offering(Instance, reading.read)
generate = offering(Instance, arrays.generate)
stored_front = offering(Front, bundled.stored_front)


def load(source: Source) -> Run:
    """The run in a run file, from its path or opened as binary. Every schedule in it is checked."""
    return offered(Run, load_run(source_bytes(source).data).run)
