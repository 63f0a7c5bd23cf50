"""One small shop, written in the shapes and words that people use."""

from pathlib import Path

import pytest

from tests.support.tables import faults, grids, notices, question, reading, routes, shop, warnings

REPORTED = Path(__file__).parents[3] / "data" / "reported"
NAMED = {
    "Hinge": "Saw 9, Mill 8, Drill 7",
    "Latch": "Mill 2, Saw 3, Drill 2",
    "Pivot": "Drill 4, Saw 2, Mill 3",
    "Cleat": "Saw 3, Drill 5, Mill 2",
}
NUMBERED = {job: route.replace("Drill", "1").replace("Mill", "2").replace("Saw", "3") for job, route in NAMED.items()}
TWO = {"A": "Saw 9, Mill 8, Drill 7", "B": "Mill 2, Saw 3, Drill 4"}
TWO_NUMBERED = {"A": "3 9, 2 8, 1 7", "B": "2 2, 3 3, 1 4"}


def reported(name):
    return (REPORTED / name).read_bytes()


@pytest.mark.parametrize(
    "name",
    [
        "numbered-step-labels.csv",
        "dispatch-list.csv",
        "route-in-one-cell.csv",
        "setup-per-batch.csv",
        "logged-time-beside-planned.csv",
        "prefixed-date-headings.csv",
        "orders-and-jobs-sheets.xlsx",
        "overdue.csv",
    ],
)
def test_reported_files_give_their_routes_without_a_warning(name):
    assert routes(reported(name)) == NAMED
    assert not warnings(reported(name))


def test_reported_files_give_their_dates_and_alternatives():
    for name in ("prefixed-date-headings.csv", "orders-and-jobs-sheets.xlsx"):
        assert [job.release for job in shop(reported(name)).jobs] == [0, 5, 0, 3]
    assert [job.due for job in shop(reported("overdue.csv")).jobs] == [30, -4, 30, 30]
    assert routes(reported("two-matrix-sheets.xlsx")) == NUMBERED
    assert shop(reported("two-matrix-sheets.xlsx")).unit == "min"
    assert routes(reported("machine-lists-in-brackets.csv"))["Pivot"] == "1 4, 3 2|1 2, 2 3"
    assert routes(reported("flexible-matrix.csv"))["Pivot"] == "M1 4, M1 2|M3 2, M2 3"


@pytest.mark.parametrize(
    "steps",
    [
        "5 Trim;20 Slot;100 Bore",
        "010 - Corte;020 - Fresado;030 - Taladrado",
        "1. Trim;2. Slot;3. Bore",
        "1) Trim;2) Slot;10) Bore",
        "10_Trim;20_Slot;30_Bore",
        "10Trim;20Slot;30Bore",
        "OP10;OP20 Slot;Op. 30: Bore",
        "10;20 Slot;20A Bore",
        "Operación 9;Operación 10;Operación 11",
        "Step 1: Trim;Step 2: Slot;Step 3: Bore",
        "1st;2nd;3rd",
        "1º Corte;2º Fresado;3º Taladro",
        "Trim (10);Slot (20);Bore (30)",
        "Trim op 1;Slot op 2;Bore op 3",
        "Corte 10;Fresado 20;Taladrado 30",
        "J1-O2;J1-O9;J1-O10",
        "O_{1,1};O_{1,2};O_{1,3}",
        "#1;#2;#3",
        "[10] Trim;[20] Slot;[30] Bore",
    ],
)
def test_numbers_in_step_labels_give_the_order(steps):
    first, second, third = steps.split(";")
    text = f"job;step;machine;hours\nA;{third};Drill;7\nA;{first};Saw;9\nA;{second};Mill;8\n"
    assert routes(text) == {"A": TWO["A"]}


@pytest.mark.parametrize("steps", ["8 mm drill;5 axis mill;3D scan", "Trim;3 roll bend;Paint", "10 Trim;Check;30 Bore"])
def test_other_numbers_in_labels_leave_the_order_of_the_rows(steps):
    first, second, third = steps.split(";")
    text = f"job;step;machine;hours\nA;{first};Saw;9\nA;{second};Mill;8\nA;{third};Drill;7\n"
    assert routes(text) == {"A": TWO["A"]}


def test_labels_that_leave_the_order_open_are_refused_or_asked_about():
    head = "job,step,machine,hours\n"
    assert faults(f"{head}A,30 Bore,Drill,7\nA,Check,Mill,8\nA,10 Trim,Saw,9\n")[0].place == 'row 3, column B "step"'
    assert question(f"{head}A,Boring 2,Drill,7\nA,Trimming 1,Saw,9\n").choices[0] == "step-order=names"
    text = f"{head}A,10 Trim,Saw,9\nA,10 Slot,Mill,8\nA,10 Slot,Drill,7\n"
    assert routes(text, assume={"same-step": "in-order"}) == {"A": "Saw 9, Mill 8|Drill 7"}


@pytest.mark.parametrize(
    "headings",
    [
        "Machine,Seq,Order,Op,Hours",
        "Machine,Position,Job,Operation name,Hours",
        "Máquina,Secuencia,Pedido,Operación,Horas",
        "Máquina,Orden,Pedido,Fase,Horas",
        "Work center,Order,Job,Task,Hours",
    ],
)
def test_a_dispatch_list_is_read_by_steps_and_not_by_places_in_the_queue(headings):
    rows = "Drill,1,A,30 Bore,7\nDrill,2,B,30 Bore,4\nDrill,3,C,10 Bore,1\nMill,1,B,10 Slot,2\nMill,2,A,20 Slot,8\n"
    assert routes(f"{headings}\n{rows}Saw,1,A,10 Trim,9\nSaw,2,B,20 Trim,3\n") == TWO | {"C": "Drill 1"}


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Routing", "Saw(9), Mill(8), Drill(7)", "Mill(2), Saw(3), Drill(4)"),
        ("Ruta", "Saw (9 min) → Mill (8 min) → Drill (7 min)", "Mill (2 min) → Saw (3 min) → Drill (4 min)"),
        ("Operations", "Saw:9 Mill:8 Drill:7", "Mill:2 Saw:3 Drill:4"),
        ("Secuencia", "Saw=9,Mill=8,Drill=7", "Mill=2,Saw=3,Drill=4"),
        ("Machines", "Saw 9 > Mill 8 > Drill 7", "Mill 2 > Saw 3 > Drill 4"),
        ("Process", "Saw(9)-Mill(8)-Drill(7)", "Mill(2)-Saw(3)-Drill(4)"),
        ("Steps", "[('Saw', 9), ('Mill', 8), ('Drill', 7)]", "[('Mill', 2), ('Saw', 3), ('Drill', 4)]"),
        ("Route", "Saw:9 | Mill:8 | Drill:7", "Mill:2 | Saw:3 | Drill:4"),
        ("Route", "Saw/9, Mill/8, Drill/7", "Mill/2, Saw/3, Drill/4"),
        ("Route", "10 Saw (9) > 20 Mill (8) > 30 Drill (7)", "1. Mill (2) > 2. Saw (3) > 3. Drill (4)"),
        ("Route", "Saw-9, Mill-8, Drill-7", "Mill-2, Saw-3, Drill-4"),
        ("Op 1;Op 2;Op 3", "Saw (9);Mill (8);Drill (7)", "Mill (2);Saw (3);Drill (4)"),
        ("O1;O2;O3;Total time", "(Saw, 9);(Mill, 8);(Drill, 7);24", "(Mill, 2);(Saw, 3);(Drill, 4);9"),
        ("Route;Times", "Saw > Mill > Drill;9, 8, 7", "Mill > Saw > Drill;2, 3, 4"),
        ("Máquinas;Tiempos (min)", "Saw-Mill-Drill;9-8-7", "Mill-Saw-Drill;2-3-4"),
        ("Machine sequence;Processing times", "[Saw, Mill, Drill];[9, 8, 7]", "[Mill, Saw, Drill];[2, 3, 4]"),
        ("Machine;Duration", "Saw,Mill,Drill;9,8,7", "Mill,Saw,Drill;2,3,4"),
    ],
)
def test_a_route_in_one_cell(heading, first, second):
    assert routes(f"Job;{heading}\nA;{first}\nB;{second}\n") == TWO


def test_a_number_in_a_machine_name_is_not_its_time():
    assert routes("Job;Machine;Total hours\nA;Saw (2);1\nB;Saw (3);2\n") == {"A": "Saw (2) 1", "B": "Saw (3) 2"}
    assert routes("Job;Machine;Total hours\nA;Saw 2 - Line 3;1\n") == {"A": "Saw 2 - Line 3 1"}
    assert question("Job;Step;Machine;Zeit\nA;1;Lathe 1, Lathe 2;1\nA;2;Mill 3;2\n").choices == ("Zeit=duration",)
    assert "no duration column" in faults("Job;Route\nA;Lathe 1 > Mill 2\nB;Mill 2 > Lathe 1\n")[-1].cause


def test_a_place_in_the_queue_is_neither_taken_nor_advised_as_the_step():
    text = "Machine,Seq,Job,Time\nSaw,1,A,1\nSaw,2,B,1\nSaw,3,C,1\nMill,1,B,1\nMill,2,C,1\nMill,3,A,1\n"
    assert "no step numbers" in question(text).cause


def test_a_route_in_one_cell_keeps_alternatives_decimals_and_dates():
    text = "Job;Due;Route\nA;20;Lathe 1|Lathe 2 (1,5) > Saw (2) / Mill (3)\nB;30;Saw (4)\n"
    assert routes(text) == {"A": "Lathe 1 1.5|Lathe 2 1.5, Saw 2|Mill 3", "B": "Saw 4"}
    assert [job.due for job in shop(text).jobs] == [200, 300]
    assert routes("Job;Route\nA;(3,9),(2,8),(1,7)\nB;(2,2) (3,3) (1,4)\n") == TWO_NUMBERED


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("Job;Route\nA;Saw[9] -> Mill[8]\nB;Saw[9] -> Mill[x]\n", 'row 3, column B "Route"'),
        ("Job;Route\nA;Saw[9] -> Mill[8]\nB;Saw[9] -> Mill[1.2.3]\n", 'row 3, column B "Route"'),
        ("Job;Route;Time\nA;Saw > Mill;9, 8\nB;Saw > Mill;9, 8, 7\n", 'row 3, column C "Time"'),
        ("Job;Op;M1;M2\nA;1;4;-\nA;2;3;5\nA;3;2;4\nB;1;1;4o\n", 'row 5, column D "M2"'),
        ("Job;Op;M1;M2\nA;1;4;3\nA;2;-;-\n", "row 3"),
    ],
)
def test_a_fault_in_a_list_or_matrix_has_its_place_in_the_file(text, place):
    assert [fault.place for fault in faults(text)] == [place]


@pytest.mark.parametrize(
    ("machines", "times", "step"),
    [
        ("[4 5]", "3", "4 3|5 3"),
        ("[4 5]", "[3 2]", "4 3|5 2"),
        ("[4,5]", "[3,2]", "4 3|5 2"),
        ("{M4, M5}", "3", "M4 3|M5 3"),
        ("(4, 5)", "(3, 2)", "4 3|5 2"),
        ("['Band saw', 'Mill']", "[1.5, 2]", "Band saw 1.5|Mill 2"),
        ("[Lathe 1, Lathe 2]", "3", "Lathe 1 3|Lathe 2 3"),
        ("M4, M5", "3, 2", "M4 3|M5 2"),
        ("M4 M5", "3", "M4 3|M5 3"),
        ("Torno 1 o Torno 2", "3", "Torno 1 3|Torno 2 3"),
        ("[Lathe 1]", "[3]", "Lathe 1 3"),
        ("10/20", "3", "10/20 3"),
        ("Saw (old)", "3", "Saw (old) 3"),
    ],
)
def test_a_list_of_machines_is_a_choice(machines, times, step):
    assert routes(f"job;step;machine;duration\nA;1;{machines};{times}\n") == {"A": step}


@pytest.mark.parametrize("cell", ["{M1: 4, M2: 5}", "M1:4|M2:5", "[(M1, 4), (M2, 5)]", "M1(4), M2(5)"])
def test_machines_with_their_times_in_the_row_of_a_step_are_a_choice(cell):
    assert routes(f"job;step;options\nA;2;M2:1\nA;1;{cell}\n") == {"A": "M1 4|M2 5, M2 1"}


@pytest.mark.parametrize("heading", ["Eligible machines", "Machine options", "Máquinas posibles", "Candidate machines"])
def test_headings_over_lists_of_machines(heading):
    assert routes(f"job;step;{heading};time\nA;1;[1, 2];3\n") == {"A": "1 3|2 3"}


@pytest.mark.parametrize("gap", ["", "-", "0", "X", "inf", "N/A", "-1"])
@pytest.mark.parametrize(
    ("headings", "names"),
    [
        ("Job,Operation,M1,M2", "M1 M2"),
        ("Trabajo,Operación,Sierra,Torno", "Sierra Torno"),
        ("Job,Step,M1 (min),M2 (min)", "M1 M2"),
        ("Job,Step,Saw time,Mill time", "Saw Mill"),
        ("Job,Step,Tiempo en M1 (h),Tiempo en M2 (h)", "M1 M2"),
        ("Job,Step,Machine_1,Machine_2", "Machine_1 Machine_2"),
    ],
)
def test_a_column_per_machine_beside_steps_gives_alternatives(headings, names, gap):
    one, other = names.split()
    text = f"{headings},Priority\nA,O2,{gap},8,1\nA,O1,9,6,1\nB,O1,2,{gap},2\n"
    assert routes(text) == {"A": f"{one} 9|{other} 6, {other} 8", "B": f"{one} 2"}


def test_a_column_per_machine_keeps_units_and_a_job_named_once():
    sheets = grids(Data="Job;Op;Saw (h);Mill (min)\nA;1;1;30\n;2;;90\n;3;2;")
    assert routes(sheets) == {"A": "Saw 1|Mill 0.5, Mill 1.5, Saw 2"}


def test_full_columns_under_unknown_headings_are_not_taken_for_machines_unasked():
    text = "Job,Step,Saw,Mill\nA,1,9,6\nA,2,4,8\n"
    assert question(text).option == "route"
    assert routes(text, route="as-listed") == {"A": "Saw 9|Mill 6, Saw 4|Mill 8"}
    assert {fault.option for fault in faults("Job,Step,Anlage,Zeit\nA,1,1,6\nA,2,2,8\n")} == {"columns"}


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"Times": "Job;1;2;3\nB;2;3;4\nA;9;8;7", "Machines": "Job;1;2;3\nA;3;2;1\nB;2;3;1"}, TWO_NUMBERED),
        ({"Hoja1": ";O1;O2;O3\nA;9;8;7\nB;2;3;4", "Hoja2": ";O1;O2;O3\nA;3;2;1\nB;2;3;1"}, TWO_NUMBERED),
        (
            {
                "Tiempos": "Trabajo;Op 1;Op 2;Op 3;Total\nA;9;8;7;24\nB;2;3;4;9\nTotal;11;11;11;33",
                "Secuencia": "Trabajo;Op 1;Op 2;Op 3\nA;Saw;Mill;Drill\nB;Mill;Saw;Drill",
            },
            TWO,
        ),
        (
            {
                "Processing Time": "Job;Drill;Mill;Saw\nA;7;8;9\nB;4;2;3",
                "Machines Sequence": "Job;1st;2nd;3rd\nA;Saw;Mill;Drill\nB;Mill;Saw;Drill",
            },
            TWO,
        ),
        ({"Times": "Job;M1;M2;M3\nA;7;8;9\nB;4;2;3", "Route": "Job;O1;O2;O3\nA;3;2;1\nB;2;3;1"}, TWO_NUMBERED),
        ({"Times": "Job;Drill;Mill;Saw\nA;7;8;9\nB;4;2;3", "Order": "Job;Drill;Mill;Saw\nA;3;2;1\nB;3;1;2"}, TWO),
        (
            {
                "Machines": "Job;Machine 1;Machine 2;Machine 3\nA;3;2;1\nB;2;3;1",
                "Times": "Job;Time 1;Time 2;Time 3\nA;9;8;7\nB;2;3;4",
            },
            TWO_NUMBERED,
        ),
        ({"Times": "Step;A;B\n1;9;2\n2;8;3\n3;7;4", "Machines": "Step;A;B\n1;3;2\n2;2;3\n3;1;1"}, TWO_NUMBERED),
        ({"Data": "Times\nJob;O1;O2;O3\nA;9;8;7\nB;2;3;4\n\nMachines\nJob;O1;O2;O3\nA;3;2;1\nB;2;3;1"}, TWO_NUMBERED),
        (
            {
                "Machines": "Week;10\nO3;Job;O1;O2\n1;A;3;2\n\n1;B;2;3",
                "Times": "Job;O1;O2;O3\n;min;min;min\nA;9;8;7\nB;2;3;4",
            },
            TWO_NUMBERED,
        ),
        ({"Times": "9;8;7\n2;3;4", "Machines": "3;2;1\n2;3;1"}, {"1": "3 9, 2 8, 1 7", "2": "2 2, 3 3, 1 4"}),
        ({"Times": "Job;O1;O2\nA;9;8\nB;2;", "Machines": "Job;O1;O2\nA;0;1\nB;1;"}, {"A": "0 9, 1 8", "B": "1 2"}),
    ],
)
def test_a_matrix_of_machines_and_one_of_times(sheets, expected):
    assert routes(grids(**sheets)) == expected


def test_two_matrices_keep_dates_and_place_their_faults():
    machines = "Job;O1;O2;Release\nA;1;2;5\nB;2;1;0"
    assert [job.release for job in shop(grids(Machines=machines, Times="Job;O1;O2\nA;9;8\nB;2;3")).jobs] == [5, 0]
    (fault,) = faults(grids(Machines=machines, Times="Job;O1;O2\nB;2;x\nA;9;8"))
    assert fault.place == 'sheet "Times", row 2, column C'
    assert 'job "B" is not in "Times"' in faults(grids(Machines=machines, Times="Job;O1;O2\nA;9;8\nC;1;4"))[0].cause


def test_a_matrix_alone_or_two_of_different_widths_get_no_advice():
    machines = "Job;O1;O2\nA;1;2\nB;2;1"
    for source in (machines, grids(Machines=machines, Times="Job;O1;O2;O3\nA;9;8;7\nB;2;3;4")):
        (fault,) = faults(source)
        assert "machines" in fault.cause
        assert not fault.option


def test_a_flow_shop_beside_a_sheet_of_other_things_is_no_pair_of_matrices():
    sheets = grids(Times="Job;Saw;Mill\nA;9;8\nB;2;3", People="Name;Team;Town\nAl;Red;Ely\nBo;Blue;Rye")
    assert routes(sheets, route="as-listed") == {"A": "Saw 9, Mill 8", "B": "Saw 2, Mill 3"}


def test_two_matrices_that_fit_in_two_ways_are_refused():
    sheets = grids(Times="Job;M1;M2;M3\nA;7;8;9\nB;4;2;3", Sequence="Job;M1;M2;M3\nA;3;2;1\nB;2;3;1")
    assert "by machine or by step" in faults(sheets)[0].cause


@pytest.mark.parametrize(
    "others",
    [
        {"Orders": "order;customer\nX;North", "Jobs": "job;release\nA;5\nB;3"},
        {"Orders": "order;customer\nX;North", "Job data": "job;release\nA;5\nB;3"},
        {"Trabajos": "trabajo;pedido\nA;X\nB;Y", "Pedidos": "pedido;liberación\nY;3\nX;5"},
        {"Orders": "order;due\nA;9\nB;9", "Jobs": "job;release\nA;5\nB;3"},
        {"Orders": "order id;due\nX;9", "Jobs": "job id;order id;release\nA;X;5\nB;X;3"},
    ],
)
def test_sheets_of_orders_and_of_jobs_are_joined_by_their_keys(others):
    read, report = reading(grids(Tasks="job;machine;time\nA;Saw;1\nB;Saw;2", **others))
    assert [job.release for job in read.jobs] == [5, 3]
    assert [job.due for job in read.jobs] == [9 if "due" in others.get("Orders", "") else None] * 2
    assert not report.warnings


def test_two_sheets_with_the_same_facts_are_refused_and_one_without_a_link_is_noted():
    tasks, jobs = "job;machine;time\nA;Saw;1", "job;release\nA;5"
    assert "merge them" in faults(grids(Tasks=tasks, Jobs=jobs, Orders="order;release\nA;6"))[0].cause
    unlinked = grids(Tasks=tasks, Jobs=jobs, Orders="order;due\nX;6")
    assert 'not used: "Orders"' in notices(unlinked)
