"""The notice that kernels are being compiled. That happens in the background, and no page waits for it."""

from __future__ import annotations

import streamlit as st

from ...methods.baselines import Rules
from ...methods.catalogue import METHODS
from ...methods.kernels.cache import ShopKind
from ...model.shop.instance import Instance
from ...text.phrases import counted
from ..session import state
from ..session.owner import session
from ..session.references import References
from .polling import polled

# It floats: a notice that came and went above a live chart would move the points from under the pointer.
_PREPARING = """<style>.stElementContainer:has(#moql-preparing) {{ position: fixed; right: 1rem; bottom: 0.8rem;
  width: auto !important; z-index: 1000; pointer-events: none; }}
#moql-preparing {{ padding: 0.3rem 0.8rem; border-radius: 1rem; font-size: 0.85rem; color: #fff; background: #0b6bb5; }}
</style><div id="moql-preparing" role="status">Compiling {label}{bar}{rest}. It is slow only the first time.</div>"""
_BAR = ' for {2} <progress value="{0}" max="{1}" style="width: 5rem; accent-color: #fff"></progress> {0} of {1} parts'
_SHOPS = {ShopKind.PLAIN: "plain shops", ShopKind.RULES: "shops with rules", ShopKind.PHASES: "machine shops"}


def show_compiling(known: References | None = None) -> None:
    """A page that shows the dispatching rules gives its references, and is drawn again once they are ready."""
    compiler = session().compiler
    compiler.prepare_for(state.current_instance())
    awaited = known.instance if known and known.show_rules else None
    if awaited and compiler.is_ready(Rules.name, awaited):
        awaited = None
    with st.container(key="compiling", gap=None):
        if awaited or compiler.pending:
            polled(_draw, every=1.0)(awaited)


def _draw(awaited: Instance | None) -> None:
    compiler = session().compiler
    if awaited and compiler.is_ready(Rules.name, awaited):
        st.rerun()
    # The rules never go ahead of a method that a run waits for.
    if awaited and not compiler.pending:
        compiler.request(Rules.name, instance=awaited)
    if pending := compiler.compiling:
        rest = f", then {counted(len(pending) - 1, 'more method')}" if len(pending) > 1 else ""
        bar = _BAR.format(*progress[:2], _SHOPS[progress[2]]) if (progress := compiler.progress) else ""
        st.html(_PREPARING.format(label=METHODS[pending[0]].label, rest=rest, bar=bar))
