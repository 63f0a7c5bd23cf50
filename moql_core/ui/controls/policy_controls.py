"""Choosing among the owner's policies, and uploading one. Controls and addresses name a policy by its fingerprint."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import streamlit as st

from ...methods.policy.weights import SUFFIX, load_policy
from ..session.owner import session
from ..views.text import attempt
from .widgets import Uploader, kept_widget, tab_state


def policy_box(key: str, fingerprint: str, change: Callable[[str], object], **look: Any) -> None:
    """Nothing is drawn for someone who has only the shipped policy."""
    policies = session().policies
    labels = {"": "Shipped policy"} | {each.fingerprint: each.label for each in policies.kept}
    if fingerprint not in labels:
        found = policies.find(fingerprint)
        labels[fingerprint] = found.label if found else f"{fingerprint} (not at hand)"
    if len(labels) > 1:
        help_text = "The trained weights that the agents follow. Learn trains new ones, under Trained agents."
        kept = kept_widget(key, fingerprint, change)
        st.selectbox("Policy", list(labels), format_func=labels.__getitem__, help=help_text, **kept, **look)


def policy_uploader(taken: Callable[[str], object]) -> None:
    """`taken` gets the fingerprint. A refusal waits for `show_outcomes`."""
    uploader = tab_state(Uploader, "policy")
    key = f"policy-upload-{uploader.emptied}"

    def take() -> None:
        if file := st.session_state.get(key):
            uploader.emptied += 1
            policy = load_policy(file.getvalue(), file.name)
            session().policies.keep(policy)
            taken(policy.fingerprint)

    st.file_uploader(
        f"A policy file ({SUFFIX})",
        key=key,
        on_change=attempt,
        args=(take, "That policy was not taken."),
        max_upload_size=1,
        help="A policy file, such as one downloaded from Learn.",
    )
