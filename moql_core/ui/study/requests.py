"""Running, reopening and resuming an owner's studies. Each acts on the state as it is then, without Streamlit."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from ...formats.benchmark import bundled
from ...model.errors import InputError
from ...model.shop.instance import Instance
from ...runs.session.owner_session import OwnerSession
from ...runs.status import checked_name
from ...studies import journal_store
from ...studies.journal import Journal
from ...studies.runner import StudyRun
from ...studies.statistics import scipy_stats
from ...studies.study import Study
from ...studies.study_file import bundled_only, parse_study
from ...text.phrases import counted
from ..state.study_state import OWN_SHOP, Question, Request, StudyState, with_controls_of, without_question

MAX_RUNS = 10_000


@dataclass(frozen=True)
class Studies:
    """One owner's studies. `upload` is the shop that they uploaded last."""

    session: OwnerSession
    upload: Instance | None

    def planned(self, state: StudyState) -> Study:
        """The study that the controls describe."""
        return self._parsed(state.text, self.upload or state.shop)

    def read(self, saved: journal_store.SavedStudy) -> tuple[StudyRun, Instance | None]:
        """With its uploaded shop. Journals of MOQL's first release have none beside them, and need it uploaded."""
        journal = Journal(saved.path)
        shop = (saved.shop() or self.upload) if OWN_SHOP in journal.study_text else None
        study = self._parsed(journal.study_text, shop)
        if shop and study.key != saved.key:
            raise InputError(f"it is of another shop than {shop.name}; upload that one on the Solve page")
        return StudyRun(study, journal), shop

    def restore(self, state: StudyState) -> StudyState:
        """After a restart, show the latest study that can be opened."""
        if not state.restored:
            for saved in journal_store.saved_studies(self.session.owner):
                with suppress(InputError):
                    return replace(self._opened(state, saved), restored=True)
        return replace(state, restored=True)

    def request(self, state: StudyState, request: Request, agreed: bool = False) -> StudyState:
        """Unless it is `agreed`, a request that would drop results becomes a question."""
        state = without_question(state)
        try:
            if request.deletes:
                return self._delete(state, request, agreed)
            return self._open(state, request, agreed) if request.saved else self._run(state, agreed)
        except InputError as error:
            return replace(state, refusal=str(error))

    def agree(self, state: StudyState) -> StudyState:
        return self.request(state, state.question.request, agreed=True) if state.question else state

    def resume(self, state: StudyState) -> StudyState:
        if progress := state.shown:
            # Compiling slows everything else in the server, which would cheat the first runs of their seconds.
            compiler, timed = self.session.compiler, progress.study.is_timed
            for variant, instance in product(progress.study.variants, progress.study.instances.values()):
                compiler.request(variant.method, instance)
            # So would loading SciPy, which the first table of results needs.
            progress.start(
                self.session.submit,
                2 * self.session.pool.size,
                ready=lambda: not timed or (bool(scipy_stats()) and not compiler.pending),
            )
        return without_question(state)

    def rename(self, state: StudyState, key: str, name: str) -> StudyState:
        try:
            shown = state.shown if state.shown and state.shown.study.key == key else self.read(self._saved(key))[0]
            shown.rename(checked_name(name))
        except InputError as error:
            return replace(state, refusal=str(error))
        except OSError as error:
            return replace(state, refusal=f"the new name cannot be saved ({error.strerror})")
        return without_question(state)

    def stop(self, state: StudyState) -> StudyState:
        if state.shown:
            state.shown.stop()
        return state

    def _run(self, state: StudyState, agreed: bool) -> StudyState:
        study, before = self.planned(state), state.shown
        again = before is not None and before.study.key == study.key
        if before and again and before.active:
            return state
        if before and before.finished and (again or before.not_saving) and not agreed:
            return replace(state, question=_question(Request(), before, again))
        self.stop(state)
        shop = (self.upload or state.shop) if OWN_SHOP in study.text else None
        try:
            progress = StudyRun(study, journal_store.journal_for(self.session.owner, study, again and agreed, shop))
        except InputError as error:
            progress = StudyRun(study)
            progress.not_saving = f"Results are not being saved: {error.faults[0].cause}."
        if before and again and before.name not in (before.study.name, progress.name):
            with suppress(OSError):
                progress.rename(before.name)
        return self.resume(replace(state, shown=progress, shop=shop, picked=""))

    def _open(self, state: StudyState, request: Request, agreed: bool) -> StudyState:
        before = state.shown
        if before and before.active:
            raise InputError("a study is running; stop it to open another")
        if before and before.finished and before.not_saving and not agreed:
            return replace(state, question=_question(request, before, again=False))
        return self._opened(state, self._saved(request.saved))

    def _delete(self, state: StudyState, request: Request, agreed: bool) -> StudyState:
        saved, shown = self._saved(request.saved), state.shown
        is_shown = shown is not None and shown.study.key == saved.key
        if is_shown and shown and shown.active:
            raise InputError("that study is running; stop it to delete it")
        if not agreed:
            return replace(state, question=Question(request, f"Deleting {request.deletes} drops its results for good."))
        try:
            saved.delete()
        except OSError as error:
            raise InputError(f"the study cannot be deleted ({error.strerror})") from None
        return replace(state, shown=None, picked="") if is_shown else state

    def _saved(self, key: str) -> journal_store.SavedStudy:
        for saved in journal_store.saved_studies(self.session.owner):
            if saved.key == key:
                return saved
        raise InputError("that study is no longer saved")

    def _opened(self, state: StudyState, saved: journal_store.SavedStudy) -> StudyState:
        progress, shop = self.read(saved)
        return replace(with_controls_of(state, progress.study.text), shown=progress, shop=shop, picked="")

    def _parsed(self, text: str, shop: Instance | None) -> Study:
        def open_instance(name: str, options: dict[str, Any]) -> Instance:
            """Never a path: a page must not read the server's files."""
            if name != OWN_SHOP or options:
                return bundled_only(name, options)
            if shop is None:
                raise InputError("no shop is uploaded; upload one on the Solve page")
            return shop if not bundled.find(shop.name) else replace(shop, name=OWN_SHOP)

        limits = self.session.limits
        study = parse_study(text, open_instance, limits.study_runs or MAX_RUNS)
        if limits.run_seconds and study.is_timed and study.budgets[-1] > limits.run_seconds:
            raise InputError(f"on this server a run may solve for {limits.run_seconds:g} s at most", "seconds")
        return study


def _question(request: Request, before: StudyRun, again: bool) -> Question:
    runs = counted(before.finished, "finished run")
    if again:
        return Question(request, f"Running this study again drops its {runs}.")
    return Question(request, f"This study could not be saved, so leaving it drops its {runs}.")
