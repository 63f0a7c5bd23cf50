"""A Gantt chart as an array of pixels, for videos of an agent. Plotly could only make one through a browser."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ..model.shop.instance import Instance
from ..text.phrases import figure, shortened
from . import theme

# Video encoders want both to be multiples of 16.
WIDTH, HEIGHT = 800, 448
LEFT, TOP, RIGHT, BOTTOM = 90, 12, WIDTH - 24, HEIGHT - 32
TEXT_SIZE = 12


class Bar(NamedTuple):
    """In ticks."""

    machine: int
    job: int
    start: int
    end: int


def gantt_pixels(shop: Instance, bars: Sequence[Bar], horizon: int) -> np.ndarray:
    """Rows, columns, and red, green and blue. The axis ends at `horizon`, or later if a bar does."""
    horizon, row = max(1, horizon, *(bar.end for bar in bars)), (BOTTOM - TOP) / len(shop.machines)
    image = Image.new("RGB", (WIDTH, HEIGHT), theme.PAPER)
    draw, font = ImageDraw.Draw(image), ImageFont.load_default(TEXT_SIZE)

    def across(ticks: int) -> float:
        return LEFT + (RIGHT - LEFT) * ticks / horizon

    for ticks in {horizon * quarter // 4 for quarter in range(5)}:
        draw.line([(across(ticks), TOP), (across(ticks), BOTTOM)], theme.MUTED)
        draw.text((across(ticks), BOTTOM + 8), figure(shop.in_units(ticks)), theme.INK, font, "mt")
    has_text = row >= TEXT_SIZE
    for place, machine in enumerate(shop.machines if has_text else ()):
        draw.text((LEFT - 8, TOP + row * (place + 0.5)), shortened(machine.name, 12), theme.INK, font, "rm")
    for bar in (bar for bar in bars if bar.end > bar.start):
        left, right, middle = across(bar.start), across(bar.end), TOP + row * (bar.machine + 0.5)
        colour, name = theme.job_colour(bar.job), shortened(shop.jobs[bar.job].name, 12)
        draw.rectangle([left, middle - 0.4 * row, right, middle + 0.4 * row], colour)
        if has_text and font.getlength(name) + 2 < right - left:
            draw.text(((left + right) / 2, middle), name, theme.text_on(colour), font, "mm")
    return np.array(image)
