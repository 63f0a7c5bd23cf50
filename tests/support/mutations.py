"""Seeded mutations of the sample files. Each must be read or refused with a cause; nothing else may happen."""

import gzip
import io
import json
import random
import re
import zipfile
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from moql_core import InputError, compare, read, solve
from moql_core.formats.benchmark import bundled
from moql_core.formats.csv_files import front_csv, schedule_csv
from moql_core.formats.front_csv import read_front_csv
from moql_core.formats.reading import read_bytes
from moql_core.formats.runfile.run_file import dump_run, load_run
from moql_core.model.plan.run import Moment
from moql_core.runs.status import Status, Summary
from moql_core.studies.presets import PRESETS
from moql_core.studies.study_file import parse_study, study_text

DATA = Path(__file__).parents[1] / "data"
WORDS = [
    *(
        "",
        "0",
        "-1",
        "1",
        "7",
        "0.5",
        "1,5",
        "1,250",
        "1e9",
        "1e308",
        "-0",
        "nan",
        "inf",
        "9" * 18,
        "9" * 5000,
        "²",
        "٣",
    ),
    *("1:30", "99:99", "2 h", "3 d", "2027-03-05", "05/03/2027", "31/02/2027", "9999-12-31", "0001-01-01", "46456"),
    *(
        "=1+1",
        "#REF!",
        "a|b",
        "|",
        '"',
        "'",
        ",",
        ";",
        "\t",
        "\n",
        "\r",
        "\0",
        "\ufeff",
        "é",
        "<b>",
        "&",
        "[",
        "{",
        "#",
    ),
    *("job", "machine", "duration", "Times", "Machines", "instance x", "total", "done", "in progress", "XFD1048576"),
]
VALUES = [
    None,
    True,
    -1,
    0,
    1,
    2,
    7,
    86_400,
    2**31,
    2**53,
    2**62,
    2**64,
    0.5,
    1e308,
    "",
    "x",
    "h",
    [],
    {},
    [[]],
    [0, 0],
]
VALUES += ["0001-01-01", "1900-01-01", "2200-12-31", "9999-12-31T23:59:59", "2027-03-05T08:00:00+01:00", "\ud800"]
VALUES += ["red", "tardiness", "late-orders", "changeover", {"late-orders": 1}, [0, 1, 1], [[None, "", "", 1]]]
_WORD = re.compile(rb"[\w.\-\x80-\xff]+")
_XML_VALUE = re.compile(rb'(?<=>)[^<]+(?=<)|(?<==")[^"]*(?=")')


class Case(NamedTuple):
    kind: str
    name: str
    data: bytes


@cache
def samples():
    inputs, ft06 = DATA / "inputs", solve(read("ft06"), "moql", cycles=100)
    text = [*inputs.glob("text/**/*"), *inputs.glob("shop/*.fjs"), bundled.path_of("ft06")]
    tables = [path for path in (*inputs.glob("tables/**/*"), *inputs.glob("shop/*")) if path not in text]
    files = {"text": text, "table": tables, "run": list(DATA.glob("frozen/*.moql"))}
    found = {kind: [(p.name, p.read_bytes()) for p in sorted(paths) if p.is_file()] for kind, paths in files.items()}
    found["run"].append(
        ("ft06.moql", dump_run(replace(ft06, seconds=1.0, history=(Moment(1, 2, 0.5, ft06.front.points),))))
    )
    found["front"] = [("ours.csv", front_csv(ft06.front)), ("mean.csv", b"Cmax;flow time\n55;50,17\n64;44,17\n")]
    found["study"] = [("sweep.toml", study_text(PRESETS["sweep"]).encode())]
    return found


def mutated(seed, sample=None):
    """`sample` is a Case to start from, instead of any."""
    rng = random.Random(seed)
    kind = rng.choices(["text", "table", "run", "front", "study"], [6, 8, 4, 1, 1])[0]
    kind, name, data = sample or (kind, *rng.choice(samples()[kind]))
    # A packed file mutated from outside seldom gets past its checksum, so most mutations go inside.
    inside = rng.random() < 0.85
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        if inside and kind == "run":
            data = gzip.compress(_changed_json(rng, gzip.decompress(data)), 1, mtime=0)
        elif inside and data.startswith(b"PK"):
            data = _changed_workbook(rng, data)
        else:
            data = _changed(rng, data)
    return Case(kind, name, data)


def outcome(case):
    """Whether it was read or refused. What is read must also be usable: solved, checked, exported and saved."""
    try:
        result = _READERS.get(case.kind, _read_shop)(case.data)
    except InputError as error:
        assert error.faults
        assert all(fault.cause.strip() and len(fault.cause) < 20_000 for fault in error.faults)
        str(error).encode()
        return "refused"
    if case.kind == "front":
        compare(result, instance=bundled.load("ft06"))
    elif case.kind != "study":
        run = result if case.kind == "run" else solve(result, "rules")
        for schedule in run.front[:1]:
            schedule_csv(schedule)
        front_csv(run.front)
        again = load_run(dump_run(run)).run
        assert (again.instance, again.front.points) == (run.instance, run.front.points)
        assert Summary.new(again, Status.FINISHED).limits == tuple(run.settings.limits.items())
    return "read"


def _read_shop(data):
    return read_bytes(data, "upload").instance


_READERS = {
    "run": lambda data: load_run(data).run,
    "front": lambda data: read_front_csv(data, bundled.load("ft06")),
    "study": lambda data: parse_study(data.decode(errors="replace"), max_runs=500),
}


def _changed(rng, data, words=_WORD):
    at, lines = rng.randint(0, len(data)), data.split(b"\n")
    line, word = rng.randrange(len(lines)), rng.choice(WORDS).encode()
    spans = [found.span() for found in words.finditer(data)] or [(at, at)]
    (begin, end), other = rng.choice(spans), rng.choice(spans)
    match rng.randrange(12):
        case 0:
            return data[:at] + rng.randbytes(1) + data[at + 1 :]
        case 1:
            return data[:at]
        case 2:
            return data[:at] + data[at + rng.randint(1, 20) :]
        case 3:
            return data[:at] + word + data[at:]
        case 4:
            return b"\n".join(lines[:line] + lines[line + 1 :])
        case 5:
            return b"\n".join([*lines[:line], *[lines[line]] * rng.choice([1, 1, 30]), *lines[line:]])
        case 6:
            lines.insert(rng.randrange(len(lines)), lines.pop(line))
            return b"\n".join(lines)
        case 7 | 8:
            return data[:begin] + data[slice(*other)] + data[end:]
        case _:
            return data[:begin] + word + data[end:]


def _changed_workbook(rng, data):
    with zipfile.ZipFile(io.BytesIO(data)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    name = rng.choices(list(parts), [8 if "sheet" in name or "String" in name else 1 for name in parts])[0]
    parts[name] = _changed(rng, parts[name], _XML_VALUE)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as target:
        for name, content in parts.items():
            target.writestr(zipfile.ZipInfo(name), content)
    return packed.getvalue()


def _changed_json(rng, text):
    try:
        node = content = json.loads(text)
    except ValueError:
        return text
    if not isinstance(content, dict) or not content or rng.random() < 0.15:
        return _changed(rng, text)
    while True:
        keys = list(node) if isinstance(node, dict) else range(len(node))
        (key,) = rng.choices(keys, [6 if each in ("instance", "front", "calendar") else 1 for each in keys])
        if not (node[key] and isinstance(node[key], dict | list)) or rng.random() < 0.1:
            break
        node = node[key]
    if rng.random() < 0.15:
        del node[key]
    else:
        node[key] = (
            node[key] + rng.choice([-1, 1]) if type(node[key]) is int and rng.random() < 0.3 else rng.choice(VALUES)
        )
    return json.dumps(content).encode()
