"""To judge a request from another site, Streamlit would ask a host on the internet for this computer's address."""

from streamlit import net_util


def look_up_no_address() -> None:
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]
