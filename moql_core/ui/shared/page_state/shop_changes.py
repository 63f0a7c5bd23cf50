"""The edits that the Shop page's questions and summary send."""

from ....formats.tables.editing.draft import Draft
from ....formats.tables.vocabulary import SHIFTS
from ....planning.history.edits import with_answer, with_calendar, with_encoding, without_answers

__all__ = ["has_shifts", "with_answer", "with_calendar", "with_encoding", "without_answers"]


def has_shifts(draft: Draft) -> bool:
    return draft.has_rows(SHIFTS)
