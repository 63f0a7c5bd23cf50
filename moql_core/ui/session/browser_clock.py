"""The browser's clock and time zone: on a shared server, the server's may be another."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta

import streamlit as st

from ...formats.tables.local_zone import with_local_zone
from ...formats.tables.options import TableOptions


def browser_time(timestamp: float) -> datetime:
    offset = timedelta(minutes=st.context.timezone_offset or 0)
    return datetime.fromtimestamp(timestamp, UTC).replace(tzinfo=None) - offset


def with_browser_zone(options: TableOptions) -> TableOptions:
    """For a shop's first reading."""
    return with_local_zone(options, st.context.timezone or "")
