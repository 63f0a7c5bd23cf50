import pytest

from moql_core.formats.schedules.reader import read_schedule, schedule_grids
from moql_core.formats.tables import TableOptions
from tests.support.tables import shop

SHOP = shop("job,step,machine,duration\nA,1,Saw,3\nTotal,1,Mill,4\n")
ROWS = "job,step,machine,start,end\nA,1,Saw,0,3\nTotal,1,Mill,0,4\n"


@pytest.mark.parametrize(
    "total", ["Grand Total,2,3,0,7", "Totals,2 ops,2 machines,,7", ",,Suma,0,7", "Total time,,all,,7"]
)
def test_a_row_of_totals_is_skipped_and_a_job_called_total_is_not(total):
    read = read_schedule(SHOP, schedule_grids(f"{ROWS}{total}\n".encode()), TableOptions())
    assert [entry.texts[0] for entry in read.entries] == ["A", "Total"]
