"""What a user does on the editable Gantt chart. Its bars are on a canvas, so their places come from its script."""

from playwright.sync_api import expect

EDITOR = "document.querySelector('.moql-editor').parentElement.moqlEditor"
_PIXEL = f"""([time, row]) => {{
  const {{ picture }} = {EDITOR}, box = picture.box.getBoundingClientRect();
  return [box.left + picture.x(time), box.top + picture.y(row)];
}}"""


def answered(page):
    """Wait until every edit is confirmed and drawn."""
    expect(page.locator(".moql-editor")).to_have_attribute("aria-busy", "false")


def open_editor(page):
    page.get_by_role("tab", name="Adjust").click()
    answered(page)


def drawn(page, name):
    """One of the chart's arrays, such as "start" or "pin", by operation."""
    answered(page)
    return page.evaluate(f"(name) => {EDITOR}.plan[name]", name)


def pixel(page, time, row):
    return page.evaluate(_PIXEL, [time, row])


def carry(page, operation, time, row):
    """Take a bar by its middle, and hold it with its start at that time."""
    start, end, own_row = (drawn(page, name)[operation] for name in ("start", "end", "machine"))
    page.mouse.move(*pixel(page, (start + end) / 2, own_row))
    page.mouse.down()
    page.mouse.move(*pixel(page, time + (end - start) / 2, row), steps=2)


def drag(page, operation, time, row):
    carry(page, operation, time, row)
    page.mouse.up()


def swipe(page, x, y, right=0, down=0):
    """With a finger. Without a distance it is a tap."""
    device, steps = page.context.new_cdp_session(page), 5 if right or down else 0
    device.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    for step in range(steps + 1):
        point = {"x": x + right * step / 5, "y": y + down * step / 5}
        device.send("Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", "touchPoints": [point]})
    device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
