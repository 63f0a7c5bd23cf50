"""What a user does on a page. Charts and tables are found by the `key` that the page gave them."""

from pathlib import Path

from playwright.sync_api import expect

# A part of Solve's address. The run is spread over a day, so it outlasts any test and costs next to nothing.
DAY_LONG = "cycles=5000000&pace=86400"
_TRACES = "(key) => document.querySelector(`.st-key-${key} .js-plotly-plot`)?.data ?? []"
_PIXEL = """([key, x, y]) => {
  const graph = document.querySelector(`.st-key-${key} .js-plotly-plot`);
  const { xaxis, yaxis } = graph._fullLayout, box = graph.getBoundingClientRect();
  return [box.left + xaxis._offset + xaxis.d2p(x), box.top + yaxis._offset + yaxis.d2p(y)];
}"""


def add_script(page, name):
    """Run this file of the tests' folder at the start of every page."""
    page.add_init_script(f"(() => {{ {Path(__file__).with_name(name).read_text()} }})()")


def settle(page):
    """Wait until the page's script has run to its end."""
    page.locator(".st-key-navigation").wait_for()
    page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]').wait_for()


def visit(page, address):
    page.goto(address)
    settle(page)


def new_key(page):
    """The page writes its cookie up to half a second after it is first drawn."""
    return page.wait_for_function(r"document.cookie.match(/moql_key=([\w-]{43})(;|$)/)?.[1]").json_value()


def go_to(page, name):
    """Follow the navigation, which keeps the session."""
    page.locator(".st-key-navigation").get_by_role("link", name=name, exact=True).click()
    expect(page.locator(".st-key-this-page")).to_contain_text(name)
    settle(page)


def press(page, label):
    page.get_by_role("button", name=label, exact=True).or_(
        page.get_by_role("button").filter(has=page.get_by_text(label, exact=True))
    ).locator("visible=true").first.click()


def choose(page, label, option):
    """Type into a select box, and take the option."""
    box = page.get_by_role("combobox", name=label)
    box.click()
    box.fill(option)
    page.get_by_role("option").filter(has_text=option).first.click()


def chart(page, key):
    return page.locator(f".st-key-{key} .js-plotly-plot")


def traces(page, key, meta):
    """The chart's traces of one role, once there is one."""
    page.wait_for_function(f"([key, meta]) => ({_TRACES})(key).some((trace) => trace.meta === meta)", arg=[key, meta])
    return [trace for trace in page.evaluate(_TRACES, key) if trace.get("meta") == meta]


def points(page, key="front", series="run"):
    (trace,) = traces(page, key, series)
    return list(zip(trace["x"], trace["y"], strict=True))


def bars(page, key="gantt"):
    """(job, step, row, start, length) of each operation drawn."""
    return sorted(
        (*step, row, start, length)
        for trace in traces(page, key, "operations")
        for step, row, start, length in zip(trace["customdata"], trace["y"], trace["base"], trace["x"], strict=True)
    )


def pixel(page, point, key="front"):
    return page.evaluate(_PIXEL, [key, *point])


def aim(page, point, key="front"):
    """As an eye would, follow the point if the axes moved before the pointer reached the chart and steadied them."""
    chart(page, key).scroll_into_view_if_needed()
    aimed = None
    while (place := pixel(page, point, key)) != aimed:
        page.mouse.move(*place)
        aimed = place


def click_point(page, point, key="front"):
    aim(page, point, key)
    page.mouse.down()
    page.mouse.up()


def wait_for_gantt(page, point, key="gantt"):
    """Until the bars themselves give this makespan and total flow time; for shops without releases or waits."""
    page.wait_for_function(
        f"""([key, makespan, flow]) => {{
          const ends = [];
          for (const trace of ({_TRACES})(key).filter(({{ meta }}) => meta === "operations"))
            trace.customdata.forEach(([job], k) => (ends[job] = Math.max(ends[job] ?? 0, trace.base[k] + trace.x[k])));
          return Math.max(...ends) === makespan && ends.reduce((sum, end) => sum + end, 0) === flow;
        }}""",
        arg=[key, *point],
    )


def run_to_end(page):
    """On Solve: press Run, and wait for the run to finish."""
    press(page, "Run")
    expect(page.locator(".st-key-status")).to_contain_text("Finished")
    settle(page)


def wait_for_points(page, wanted, key="front", series="run"):
    page.wait_for_function(
        f"""([key, meta, wanted]) => ({_TRACES})(key).some(
          (trace) => trace.meta === meta && String(trace.x.map((x, k) => [x, trace.y[k]])) === String(wanted))""",
        arg=[key, series, [list(point) for point in wanted]],
    )


def ranges(page, key="front"):
    """The ends of the horizontal axis, and then of the vertical one."""
    return chart(page, key).evaluate("({ _fullLayout: { xaxis, yaxis } }) => [...xaxis.range, ...yaxis.range]")


def points_in_view(page, series):
    """The axes stand still under the pointer, so a front's newest points can lie outside them."""
    left, right, bottom, top = ranges(page)
    return [(x, y) for x, y in points(page, series=series) if left < x < right and bottom < y < top]


def drag_zoom(page, point, key="front"):
    """Drag a small box around the point."""
    aim(page, point, key)
    x, y = pixel(page, point, key)
    page.mouse.move(x + 40, y - 30)
    page.mouse.down()
    page.mouse.move(x - 40, y + 30, steps=3)
    page.mouse.up()
    page.locator(f".st-key-{key}").get_by_role("button", name="Reset zoom").wait_for()


def upload(page, name, data):
    """Through the instance picker's dialog."""
    press(page, "Upload")
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    page.get_by_role("dialog").locator("input[type=file]").set_input_files(file)
