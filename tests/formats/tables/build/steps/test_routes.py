"""Jobs, steps, machines and progress."""

import pytest

from tests.support.tables import faults, grids, notices, question, reading, routes, shop

HEAD = "job,step,machine,duration"


def test_all_faults_come_together_with_sheet_row_and_column():
    found = faults(
        grids(
            Operations="job;machine;hours;due\nA;Saw;x;\nA;;1;soon",
            Machines="machine;count\nSaw;1.5",
            Downtime="machine;from;to\nSaw;5;2",
        )
    )
    assert {fault.place for fault in found} == {
        'sheet "Operations", row 2, column C "hours"',
        'sheet "Operations", row 3, column B "machine"',
        'sheet "Operations", row 3, column D "due"',
        'sheet "Machines", row 2, column B "count"',
        'sheet "Downtime", row 2, column C "to"',
    }


def test_unknown_headings_can_be_mapped():
    text = "Auftrag;Anlage;Zeit\nA;Säge;90\n"
    assert [fault.choices[-1] for fault in faults(text)] == ["Zeit=job", "Zeit=machine", "Zeit=duration"]
    read = shop(text, columns={"auftrag": "job", "Anlage": "machine", "Zeit": "duration (min)"})
    assert (read.unit, read.operations[0].modes[0].duration) == ("min", 5400)


def test_a_table_without_headings_loses_no_row():
    columns = {"A": "job", "B": "machine", "C": "duration"}
    assert routes("x,Saw,1\nx,Mill,2\n", columns=columns) == {"x": "Saw 1, Mill 2"}


def test_two_columns_with_an_equal_claim_are_asked():
    text = "job,Work center,Resource,hours\nA,Turning,Lathe 7,1\n"
    assert question(text).choices == ("Work center=machine", "Resource=machine")
    assert routes(text, columns={"Resource": "machine"}) == {"A": "Lathe 7 1"}


def test_the_sheet_is_asked_if_two_could_hold_the_operations():
    sheets = grids(Week9="job;machine;hours\nA;Saw;1", Week10="job;machine;hours\nB;Saw;2")
    assert question(sheets).choices == ("Week9", "Week10")
    assert routes(sheets, sheet="week10") == {"B": "Saw 2"}
    assert 'Sheets not used: "Week9"' in notices(sheets, sheet="Week10")


def test_a_time_without_its_machine_column_is_not_dropped():
    assert question("Job,Machine 1,Time 1,Time 2\nA,Saw,1,2\n").choices == ("Time 2=ignore",)


def test_machines_as_columns_need_a_word_on_the_route():
    text = "Job,Saw,Lathe,Paint\nA,1,2,3\nB,,4,0\n"
    assert question(text).option == "route"
    assert routes(text, route="as-listed") == {"A": "Saw 1, Lathe 2, Paint 3", "B": "Lathe 4"}


def test_numbered_machine_columns_can_hold_times():
    assert routes("Job,M1,M2\nA,1,2\n", route="as-listed") == {"A": "M1 1, M2 2"}


def test_a_column_of_ticks_marks_finished_work_but_one_of_quantities_does_not():
    assert routes("job,machine,hours,Done?\nA,Saw,1,x\nA,Mill,2,\n") == {"A": "Mill 2"}
    assert "holds numbers" in question("job,machine,hours,Done\nA,Saw,1,40\nA,Mill,2,1\n").cause


def test_rows_sorted_by_machine_without_steps_do_not_give_the_route():
    assert question("job,machine,hours\nA,Lathe,1\nB,Lathe,1\nA,Saw,2\nB,Saw,2\n").option == "route"


@pytest.mark.parametrize(
    ("rows", "place"),
    [
        ("A,10,Saw,1\nA,20,Mill,1\n,10,Lathe,1\nB,20,Saw,1\nB,30,Mill,1", 'row 4, column A "job"'),
        ("A,10,Saw,1\n,20,Mill,1\n,10,Lathe,1\n,20,Saw,1", 'row 4, column A "job"'),
        (",10,Saw,1\nA,20,Mill,1", 'row 2, column A "job"'),
        ("A,10,Saw,1\nA,,Mill,1", 'row 3, column B "step"'),
        ("A,10,Saw,1\n#REF!,20,Mill,1", 'row 3, column A "job"'),
        ("A,10,Saw,1\n,,,7", 'row 3, column C "machine"'),
        ('A,10,"Saw,1\nA,20,Mill,1\nA,30,Mill,1', "row 2"),
    ],
)
def test_a_gap_that_could_be_misread_is_a_fault(rows, place):
    assert place in [fault.place for fault in faults(f"{HEAD}\n{rows}\n")]


def test_names_stay_text():
    text = f"{HEAD}\n0071,1,007,1\n71,1,7,1\nTotal,1,Total,1\n1e3,1,Saw,1\n"
    apart = {"machines": {"7": "separate"}}
    assert routes(text, **apart) == {"0071": "007 1", "71": "7 1", "Total": "Total 1", "1e3": "Saw 1"}
    assert "0071 and 71" in notices(text, **apart)


def test_spellings_of_a_machine_are_one_and_a_likely_slip_is_asked_about():
    text = f"{HEAD}\nA,1,Lathe 1,1\nA,2,LATHE1,1\nA,3,Lathe 1,1\nA,4,Lahte 1,1\nA,5,Lathe 2,1\n"
    assert question(text).choices[0] == "Lahte 1=Lathe 1"
    assert [m.name for m in shop(text, machines={"Lahte 1": "Lathe 1"}).machines] == ["Lathe 1", "Lathe 2"]


def test_an_order_for_two_parts_is_two_jobs_and_not_alternatives():
    text = "order,part,step,machine,hours\nA,Lid,10,Saw,1\nA,Box,10,Mill,2\nA,Box,20,Saw,3\n"
    assert routes(text) == {"A / Lid": "Saw 1", "A / Box": "Mill 2, Saw 3"}


@pytest.mark.parametrize(
    ("text", "route"),
    [
        (f"{HEAD}\nA,10,Saw|Mill,1", "Saw 1|Mill 1"),
        (f"{HEAD}\nA,10,Saw | Mill,1 | 2", "Saw 1|Mill 2"),
        (f"{HEAD}\nA,10,Saw,1\nA,10,Mill,2", "Saw 1|Mill 2"),
        (f"{HEAD},alt machine\nA,10,Saw,1,Mill", "Saw 1|Mill 1"),
        (f"{HEAD}\nA,10,Saw,1\nA,20,Mill,1\nA,30,Saw / Mill,2", "Saw 1, Mill 1, Saw 2|Mill 2"),
        (f"{HEAD}\nA,10,Wash/dry,1", "Wash/dry 1"),
    ],
)
def test_alternatives(text, route):
    assert routes(text) == {"A": route}


def test_alternatives_in_rows_are_always_reported():
    assert "A step 10 on Saw or Mill (rows 2, 3)" in notices(f"{HEAD}\nA,10,Saw,1\nA,10,Mill,2")


def test_a_count_makes_machines_that_can_also_be_named():
    read = shop(
        grids(
            Operations="job;machine;hours;status\nA;Lathe;1;running\nB;Lathe;1;running\nC;Lathe 2;1\nD;Lathe;1",
            Machines="machine;count;available from\nLathe;2;3",
            Downtime="machine;from;to\nLathe 2;5;6",
        )
    )
    assert [[mode.machine for mode in op.modes] for op in read.operations] == [[0], [1], [1], [0, 1]]
    assert [machine.downtime for machine in read.machines] == [((0, 10800),), ((0, 10800), (18000, 21600))]


def test_finished_work_is_dropped_and_work_in_progress_keeps_its_remainder():
    text = f"{HEAD},estado,restante\nA,1,Saw,,Terminado,\nA,2,Mill,4,En curso,1.5\nA,3,Saw,2,,\nB,1,Saw,1,REL PRT CNF,"
    assert routes(text) == {"A": "Mill 1.5, Saw 2"}
    assert [operation.in_progress for operation in shop(text).operations] == [True, False]


def test_an_unknown_status_is_asked_and_causes_no_other_fault():
    text = f"{HEAD},status\nA,1,Saw,1,Booked\nA,2,Mill,4,running\n"
    assert question(text).choices == ("Booked=to do", "Booked=in progress", "Booked=done")
    assert routes(text, statuses={"booked": "done"}) == {"A": "Mill 4"}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("A,1,Saw,1,\nA,2,Mill,1,running", "earlier step"),
        ("A,1,Saw,1,running\nB,1,Saw,1,running", "already has work in progress, in row 2"),
        ("A,1,Saw|Mill,1,running", "the one machine"),
        ("A,1,Saw,1,done", "all the work is finished"),
    ],
)
def test_impossible_progress_is_refused(rows, cause):
    assert cause in faults(f"{HEAD},status\n{rows}\n")[0].cause


def test_a_row_with_only_a_wait_joins_the_step_before_or_delays_the_job():
    text = f"{HEAD},wait,status\nA,1,Saw,1,2,\nA,2,,,48,\nA,3,Mill,1,,\nB,1,Saw,1,,done\nB,2,,,5,\nB,3,Mill,1,,\n"
    first, second = shop(text).jobs
    assert ([operation.wait for operation in first.operations], second.release) == ([50, 0], 5)


def test_orders_join_routings_by_part_whatever_the_sheets_are_called():
    sheets = grids(
        Hoja1="Pieza;Fase;Máquina;Tiempo unitario (h)\n007;20;Torno;1\n;10;Sierra;0,5\nP9;10;Horno;1",
        Hoja2="Pedido;Pieza;Cantidad;Estado\nA;7;4;\nB;007;2;En curso\nC;007;1;Cerrado",
    )
    assert routes(sheets) == {"A": "Sierra 2, Torno 4", "B": "Sierra 1, Torno 2"}
    assert reading(sheets)[1].shape == "orders joined to routings by part"


def test_faults_of_a_join_are_placed_on_the_orders_sheet():
    sheets = grids(Orders="Order;Part;Qty\nA;X;1\nB;P;", Routings="Part;Machine;Run time\nP;Saw;2")
    assert [str(fault) for fault in faults(sheets)] == [
        'sheet "Orders", row 2, column B "Part": part "X" has no routing',
        'sheet "Orders", row 3, column C "Qty": the quantity is missing',
    ]


def test_an_orders_sheet_also_joins_operations_by_job():
    read = shop(grids(Operations="job;machine;run time\nA;Saw;2", Orders="job;qty;release;due\nA;3;1;9"))
    assert (read.operations[0].modes[0].duration, read.jobs[0].release, read.jobs[0].due) == (6, 1, 9)
