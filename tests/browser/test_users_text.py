"""Names that Markdown, HTML or Plotly would obey must come out as they went in."""

from dataclasses import replace

from playwright.sync_api import expect

import moql_core as moql
from moql_core.formats.runfile.run_file import dump_run
from tests.support.shops import plain_shop

from .driving.actions import bars, chart, pixel, press, upload, visit

JOBS = ["<b>x</b>", "%{x} $a$ #1"]
MACHINES = ["<a href='/'>m</a>", "&amp; <extra>"]
MARKDOWN = ["[a](b)", "![i](/i.png)", "$x$", "**b**", ":red[x]", ":smile:", "www.a.test", "a@b.test", "`c`", "a->b"]


def test_names_stay_text_in_headings_charts_and_messages(page):
    shop = plain_shop([[(0, 5), (1, 5)], [(1, 5), (0, 5)]], "<i>s</i> [a](b)")
    shop = replace(
        shop,
        jobs=tuple(replace(job, name=name) for job, name in zip(shop.jobs, JOBS, strict=True)),
        machines=tuple(replace(machine, name=name) for machine, name in zip(shop.machines, MACHINES, strict=True)),
    )
    visit(page, f"/?method=rules&seed={'+'.join(MARKDOWN[:5])}&pace={'+'.join(MARKDOWN[5:])}")
    notice = page.get_by_test_id("stAlert").filter(has_text="address")
    expect(notice).to_contain_text(" ".join(MARKDOWN[:5]))
    expect(notice).to_contain_text(" ".join(MARKDOWN[5:]))
    expect(notice.locator("a, img, strong, .katex")).to_have_count(0)

    upload(page, "shop.moql", dump_run(moql.solve(shop, "rules")))
    expect(page.get_by_role("heading", level=1)).to_have_text(shop.name)
    press(page, "Run")
    gantt = chart(page, "gantt")
    expect(gantt.locator(".ytick")).to_have_text(MACHINES)
    assert set(gantt.locator(".bartext").all_text_contents()) == set(JOBS)
    job, _, row, start, _ = bars(page)[-1]
    page.mouse.move(*pixel(page, (start + 2, row), "gantt"))
    expect(gantt.locator(".hovertext")).to_contain_text(f"{JOBS[job]}, step 2{MACHINES[row]}, takes 5")
