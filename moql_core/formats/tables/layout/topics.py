"""What a heading is about, by any one of its words: enough for a warning or for advice, but never for a role."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..vocabulary import UNITS, words_of


class Topic(NamedTuple):
    """`effect` is what ignoring such a column does to the plan; empty if nothing."""

    name: str = ""
    effect: str = ""

    @property
    def is_no_machine(self) -> bool:
        return self.name in ("remark", "record", "links", "date", "setup", "quantity", "priority")


# The first that matches counts: "Setup cost" is a remark, and "Actual start" a record.
_TOPICS = (
    (
        Topic("remark"),
        r"""notes?|notas?|comments?|comentarios?|remarks?|observ\w+|customer|client\w?|costs?|costes?|costos?|price
        |precio|importe|value|valor|colou?r|supplier|proveedor|kg|eur|usd""",
    ),
    (
        Topic("record"),
        r"""actuals?|real(?:es)?|logged|spent|booked|worked|elapsed|reported|confirmed|imputad\w+|registrad\w+
        |consumid\w+|trabajad\w+|creat\w+|creacion|creado|modifi\w+|updated|entered
        |order date|fecha (?:del? )?pedido""",
    ),
    (
        Topic("links", "no step or job waits for what it names"),
        r"""preds?|prede\w+|preced\w+|prereq\w+|depend\w+|succ?es+or\w*|previous|prev|anterior|next|siguiente|parent
        |padre|follows|requires|blocked by|^after|^before|despues de|antes de""",
    ),
    (
        Topic("setup", "that time is not in the plan"),
        r"setups?|set up|changeovers?|change over|prep|prepara\w+|teardown|cambios?|ajuste|alistamiento|puesta a punto",
    ),
    (
        Topic("date", "the plan does not keep to those dates"),
        r"""dates?|fechas?|due|deadline|release\w?|start|finish|end|earliest|latest|arrival|inicio|fin|entrega|plazo
        |liberacion|llegada|disponib\w+|availab\w+""",
    ),
    (
        Topic("time", "that time is not in the plan"),
        r"times?|tiempos?|duration|duracion|wait\w*|espera|delay|lag|transport\w?|travel|queue|overlap|solape",
    ),
    (Topic("quantity", "no time is multiplied by it"), r"qty|quantity|cantidad|batch size|lot size|batches|lotes"),
    (Topic("status", "work that it calls finished is planned too"), r"status|estado|progress|avance|done|completed?"),
    (Topic("priority", "all jobs count alike"), r"prio|priority|prioridad|weight|peso|urgen\w+|rush"),
    (
        Topic("resource", "it does not limit the work until a Resources sheet lists its names"),
        r"""operators?|operarios?|workers?|crew|tools?|tooling|herramientas?|utillaje|fixtures?|moulds?|molds?|moldes?
        |^needs|^necesita|absences?|ausencias?""",
    ),
    (
        Topic("speed", "times count as written"),
        r"efficiency|eficiencia|speed|velocidad|oee|capacity|capacidad",
    ),
)
_PATTERNS = [(topic, re.compile(r"\b(?:" + re.sub(r"\n *", "", words) + r")\b")) for topic, words in _TOPICS]
_TIME = next(topic for topic, _ in _TOPICS if topic.name == "time")


def topic_of(heading: str) -> Topic:
    words = words_of(heading[:200])
    found = next((topic for topic, pattern in _PATTERNS if pattern.search(" ".join(words))), None)
    has_unit = any(word in UNITS and len(word) > 2 for word in words) or words[1:][-1:] == ["h"]
    return found or (_TIME if has_unit else Topic())
