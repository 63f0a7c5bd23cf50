"""The open shop against its baseline, which every tab starts from, and what the page shows until there is one."""

from __future__ import annotations

import html
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import streamlit as st

from ...analysis.matching import Matching, match
from ...analysis.progress import Now, present
from ...analysis.replanning import Replanning, replanning
from ...analysis.shop_changes import Change, shop_changes
from ...formats.benchmark import bundled
from ...model.errors import InputError
from ...model.instance import Instance
from ...runs.storage.plans import PlanEntry
from ...runs.storage.shops import SavedShop
from ...text.phrases import date_text, shortened, value_text
from ..shared import baseline, open_shop, state
from ..shared.baseline import PublishedPlan
from ..shared.frame import link_to
from ..shared.owner import session
from ..shared.text import attempt, literal, show_error, show_outcomes
from ..shared.widgets import tab_state
from .restoring import restore_button

STEPS = {
    "1. Publish a plan": "Plan the shop, and press Publish. That plan becomes the baseline, which the floor works to.",
    "2. Bring in today": "Upload the new export, tick off work, or say that all went to plan. See what has changed.",
    "3. Replan": "Choose between moving nothing and the best possible, and hand over only the changes.",
}


@dataclass(frozen=True, eq=False)
class Day:
    """It lasts until the shop or its baseline changes, and keeps all that has been worked out about the two."""

    saved: SavedShop
    plan: PublishedPlan
    _frozen: dict[float, Replanning] = field(default_factory=dict)

    @property
    def shop(self) -> Instance | None:
        """None while it has a fault or an open question."""
        return self.saved.shop.draft.outcome.instance

    @cached_property
    def matching(self) -> Matching:
        assert self.shop
        return match(self.plan.schedule, self.shop)

    @cached_property
    def changes(self) -> list[Change]:
        # A replan knows more than the bare matching: which machine of a pool has the work in progress.
        with suppress(InputError):
            return self.replanning(0).changes
        return shop_changes(self.matching)

    def replanning(self, freeze: float) -> Replanning:
        """`freeze` is working time from the shop's present, in its unit. Raises InputError if nothing matches."""
        assert self.shop
        if freeze not in self._frozen:
            now = present(self.shop)
            until = freeze + (0 if isinstance(now, datetime) else self.shop.in_units(now))
            self._frozen.clear()
            self._frozen[freeze] = replanning(self.plan.schedule, self.shop, until if freeze else None)
        return self._frozen[freeze]


class _Kept:
    day: Day | None = None


def open_day() -> Day | None:
    """After the page's heading; or None, after showing how to get a baseline."""
    baseline.resume_planned_shop()
    saved = open_shop.current_shop()
    entries = baseline.published_plans(saved) if saved else []
    if not (saved and entries):
        _empty_state(saved)
        return None
    _top_bar(saved, entries[0])
    kept = tab_state(_Kept)
    if not (kept.day and kept.day.saved.shop is saved.shop and kept.day.plan.entry == entries[0]):
        try:
            kept.day = Day(saved, baseline.published_plan(entries[0]))
        except InputError as error:
            show_error(error, "**The baseline cannot be read.** Publish another on Plan, or go back to an earlier one.")
            for entry in entries[1:2]:
                restore_button(entry, f"Go back to plan {entry.number}")
            return None
    return kept.day


def now_text(shop: Instance, now: Now) -> str:
    return date_text(now) if isinstance(now, datetime) else value_text(shop, now)


def shop_button(label: str = "Open the shop") -> None:
    if st.button(label, icon=":material/factory:"):
        st.switch_page("pages/Shop.py")


def _top_bar(saved: SavedShop, entry: PlanEntry) -> None:
    line = f"The baseline is plan {entry.number}. {entry.summary}."
    with st.container(key="top-bar", horizontal=True, vertical_alignment="center", gap="xsmall"):
        _heading(saved.name, line)
        if others := _other_planned_shops(saved):
            with st.popover("Other shops", icon=":material/folder_open:", key=f"replan-shops-{saved.id}"):
                _shop_buttons(others)
    shops = state.now().shop
    with st.container(key="notices"):
        show_outcomes()
        if saved.id in shops.unsaved:
            text = f"**The latest change to this shop is not saved:** {literal(shops.not_saving)}."
            st.warning(f"{text} To keep it when the server stops, download it on Shop.", icon=":material/warning:")


def _empty_state(saved: SavedShop | None) -> None:
    st.header("Tomorrow's plan, without upheaval")
    show_outcomes()
    subject = f"**{literal(saved.name)}** has no published plan yet" if saved else "No shop has a published plan yet"
    st.markdown(f"{subject}. A replan starts from one, and moves as little of it as you wish.")
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Plan this shop" if saved else "Plan the example shop", type="primary", help="Goes to Plan."):
            if not saved:
                open_shop.open_example(bundled.EXAMPLE_SHOP)
            open_shop.use_open_shop()
            st.switch_page("pages/Plan.py")
        _shop_buttons(_other_planned_shops(saved))
        link_to("Shop", "Bring your own spreadsheet")
    for column, (title, text) in zip(st.columns(3, border=True), STEPS.items(), strict=True):
        column.subheader(title)
        column.caption(text)


def _other_planned_shops(saved: SavedShop | None) -> dict[str, str]:
    """Their names, by id."""
    with suppress(InputError):
        planned = session().plans.shop_ids() - {saved.id if saved else ""}
        return {entry.id: entry.name for entry in open_shop.saved_shops() if entry.id in planned}
    return {}


def _shop_buttons(shops: dict[str, str]) -> None:
    for shop_id, name in shops.items():
        st.button(
            f"Go on with {literal(shortened(name, 40))}",
            f"replan-open-{shop_id}",
            on_click=attempt,
            args=(lambda shop_id=shop_id: open_shop.reopen(shop_id), "**This could not be opened.**"),
        )


def _heading(title: str, line: str) -> None:
    st.html(f'<div class="moql-heading"><h1>{html.escape(shortened(title, 60))}</h1><p>{html.escape(line)}</p></div>')
