"""What a user does on the Shop page."""

from pathlib import Path

from playwright.sync_api import expect

from .actions import settle

HEADING_PIXELS, ROW_PIXELS = 35, 28


def upload(page, name, text, encoding="cp1252", heading=None):
    data = text if isinstance(text, bytes) else text.encode(encoding)
    uploader = page.locator("input[type=file]:not([class*=st-key-policy-upload] *, [class*=st-key-shop-log] *)")
    uploader.set_input_files({"name": name, "mimeType": "text/csv", "buffer": data})
    expect(page.get_by_role("heading", name=heading or Path(name).stem, exact=True)).to_be_visible()
    settle(page)


def type_in_cell(page, text, key="Enter"):
    page.locator("#portal textarea").fill(text)
    if key:
        page.keyboard.press(key)


def edit_cell(page, row, column, text, key="Enter"):
    """Both count from 0, below the headings. Without a `key`, the cell is left open. Nothing is waited for after it."""
    editor = page.locator(".st-key-shop-editor")
    cell = editor.locator(f"#glide-cell-{column + 2}-{row}")
    cell.wait_for(state="attached")
    canvas, selected = editor.get_by_test_id("data-grid-canvas"), editor.locator("td[aria-selected=true]")
    page.bring_to_front()
    editor.locator(".dvn-scroller").click(position={"x": 50, "y": HEADING_PIXELS + ROW_PIXELS * row + 14}, delay=50)
    expect(selected).to_have_id(f"glide-cell-1-{row}")
    for step in range(column + 1):
        canvas.press("ArrowRight")
        expect(selected).to_have_id(f"glide-cell-{step + 2}-{row}")
    canvas.press("Enter")
    type_in_cell(page, text, key)
