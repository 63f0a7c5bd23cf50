"""The Compare page's table: a column for each front, and a row for each metric with what it means."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from html import escape

from ...analysis.fronts.comparison import MEANINGS, Comparison, Score
from ...text.phrases import counted, figure


def score_table(result: Comparison, colours: Sequence[str], budgets: Sequence[str]) -> str:
    """As HTML, with all text escaped. The best figure of each row is bold, unless all are equal."""

    def row(name: str, merit: Callable[[Score], float], text: Callable[[Score], str], meaning: str) -> str:
        merits = [merit(score) for score in result.scores]
        marks = [' class="best"' * (min(merits) < value == max(merits)) for value in merits]
        texts = [text(score) if score.points else "–" for score in result.scores]
        cells = "".join(f"<td{mark}>{each}</td>" for mark, each in zip(marks, texts, strict=True))
        return f'<tr><th scope="row">{name}</th>{cells}<td class="meaning">{escape(meaning)}</td></tr>'

    def mrpi_row(side: int) -> str:
        objective, reference = result.objectives[side], result.references[side]
        meaning = f"The same for {objective.label.lower()}." if side else f"{MEANINGS['MRPI']} {result.note}"
        return row(
            f"MRPI, {objective.short_label.lower()}",
            lambda score: -score.mrpi[side],
            lambda score: f"{score.mrpi[side]:.2f}% <small>{figure(score.best[side])}</small>",
            f"{meaning.strip()} Reference: {figure(reference.value)} ({reference.label}).",
        )

    merged = f"Here {counted(result.merged, 'point')} merged, {result.shared:,} shared."
    rows = [
        mrpi_row(0),
        mrpi_row(1),
        row(
            "NFCR",
            lambda score: score.nfcr,
            lambda score: f"{score.nfcr:.2f} <small>{round(score.nfcr * result.merged)} of {result.merged}</small>",
            f"{MEANINGS['NFCR']} {merged}",
        ),
        row(
            "Hypervolume",
            lambda score: score.hypervolume,
            lambda score: f"{score.hypervolume_share:.1%} <small>{figure(float(f'{score.hypervolume:.6g}'))}</small>",
            f"{MEANINGS['Hypervolume']} The percentage is of the merged front's.",
        ),
        row("Front gap", lambda score: -score.epsilon, lambda score: f"{score.epsilon:.2f}%", MEANINGS["Front gap"]),
    ]
    heads = "".join(
        f'<th scope="col"><span style="color:{colour}">●</span> {escape(score.label)}</th>'
        for colour, score in zip(colours, result.scores, strict=True)
    )
    spent = "".join(f"<td><small>{escape(budget)}</small></td>" for budget in budgets)
    fair = "What each run spent. A cycle differs from method to method, so compare schedules or seconds."
    return (
        f'<div class="moql-scores"><table><thead><tr><th></th>{heads}<th class="meaning">What it means</th></tr>'
        f'</thead><tbody>{"".join(rows)}<tr><th scope="row">Budget</th>{spent}<td class="meaning">{fair}</td></tr>'
        "</tbody></table></div>"
    )
