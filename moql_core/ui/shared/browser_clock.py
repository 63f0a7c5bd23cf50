"""When something was saved, by the browser's clock: on a shared server, the server's may be in another time zone."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta

import streamlit as st


def browser_time(timestamp: float) -> datetime:
    offset = timedelta(minutes=st.context.timezone_offset or 0)
    return datetime.fromtimestamp(timestamp, UTC).replace(tzinfo=None) - offset
