from ...model.errors import InputError
from ...model.instance import Instance
from .options import TableOptions
from .report import TableReport


def read_tables(data: bytes, name: str, options: TableOptions) -> tuple[Instance, TableReport]:
    raise InputError("tables cannot be read yet")
