"""Headings that explain a column away. Any other column that is left unread is judged by its cells alone."""

from __future__ import annotations

import re
from functools import lru_cache

from ..vocabulary import UNITS, words_of

MONEY, REMARK, LOGGED, ORDER_DATE = "money", "remark", "logged", "order date"
MEASURE, LABEL, CODE = "measure", "label", "code"


def _any_word(words: str) -> re.Pattern[str]:
    return re.compile(r"\b(?:" + re.sub(r"\n *", "", words) + r")\b")


_OWNERS = r"""customers?|client\w*|suppliers?|vendors?|proveedor(?:es)?|drawing|plano|plant|planta|site|department
    |dept|departamento|area|location|ubicacion|planner|planificador|buyer|author|autor|owner|responsible|responsable
    |company|empresa|city|country|pais|row|fila|line|linea|index|indice|unnamed|level|nivel|po|year|ano|model|modelo"""
# The first that matches counts: "Setup cost" is money, and "Actual start" was logged.
_ASIDES = {
    MONEY: r"""costs?|costes?|costos?|prices?|precios?|pvp|importe|value(?! added)|valor|revenue|margin|margen|profit
        |discount|descuento|tax|vat|iva|tarifas?|(?:hourly|labou?r|charge|billing) rates?|wages?|salary|invoice\w*
        |factura\w*|eur|euros?|usd|gbp|mxn|currency|moneda|sales$|ventas$
        |(?:line|net|gross) (?:total|amount)""",
    REMARK: r"""notes?|notas?|comments?|comentarios?|remarks?|observ\w+|instruc\w+|descri\w+|desc|text|texto|memo
        |details?|detalles?|reasons?|motivos?|causa|cause|why|help|ayuda|legend|leyenda|leeme""",
    LOGGED: r"""^(?!(?:fecha|entrega|plazo|cantidad|tiempo) ).*actuals?|real(?:es)?|logged|log|spent|worked
        |booked(?! for)|clocked|elapsed|reported|recorded
        |confirmed (?:hours|time)|imputad\w+|registrad\w+|consumid\w+|trabajad\w+
        |fichad\w+|creat\w+|creacion|cread[oa]|modifi\w+|updated?|changed|actualiza\w+|entered|printed|exported
        |impres\w+|variance|desviacion|rejected|rechaz\w+|history|histori\w+|(?:hours|time) (?:used|taken|to date)
        |used (?:hours|time)""",
    ORDER_DATE: r"""(?:order|po|entry|document|booking|quote|posting|issue) date|date (?:of order|ordered)|ordered on
        |order (?:placed|received|entry)
        |(?:fecha|f) (?:del? )?(?:la )?(?:pedido|orden|of|alta|emision|documento|registro)""",
    MEASURE: r"""mm|cm|km|kgs?|lbs?|tons?|inch(?:es)?|kwh?|(?:net|gross) weight|peso (?:neto|bruto)|length|width|height
        |thickness|diameter|temperature|longitud|largo|ancho|espesor|diametro|temperatura""",
    LABEL: rf"^(?:(?:{_OWNERS}|id|no|nr|n|num|number|numero|code|cod|codigo|name|nombre|de|del|\d+)(?: |$))+$",
    CODE: r"""id|uid|guid|code|codigo|cod|ref|reference|referencia|serial|sku|ean|barcode|phone|telefono|zip|rev
        |revision|version|(?:no|nr|num|nbr|number)$
        |^(?:no|n|nro|num|numero) (?:de )?(?:pedido|orden|of|serie|lote|albaran|programa|proyecto)(?: cliente)?$""",
}
_PATTERNS = {aside: _any_word(words) for aside, words in _ASIDES.items()}
_TIME = _any_word(r"times?|tiempos?|duration|duracion|wait\w*|espera|delay|lag|transport\w?|travel|queue")
_DATE = _any_word("date|fecha|due|deadline|delivery|entrega")
_TO_COME = _any_word("lead time|^(?!.*(?:actual|real)).*(?:due|deadline|delivery|entrega)")
_QUANTITY = _any_word(
    "qty|quantity|cantidad|cant|pieces|pcs|off|piezas|uds|units|unidades|batch|batches|lots?|lotes?|size"
)
_NO_MACHINE = _any_word(
    r"""customer|client\w?|supplier|proveedor|colou?r|kg|preds?|prede\w+|preced\w+|depend\w+|succ?es+or\w*|previous|next
    |parent|^after|setups?|set up|changeovers?|prepara\w+|dates?|fechas?|due|deadline|release\w?|start|end|inicio|fin
    |entrega|plazo|qty|quantity|cantidad|(?:batch|lot) size|prio|priority|prioridad|weight|peso"""
)


def _words(heading: str) -> str:
    return " ".join(words_of(heading[:200].replace("#", " no ").replace("º", " ").replace("°", " ")))


@lru_cache(maxsize=4096)
def aside_of(heading: str) -> str:
    """Why the column changes no plan; empty if the heading does not say."""
    if re.search("[€$£¥]", heading):
        return MONEY
    aside = next((aside for aside, pattern in _PATTERNS.items() if pattern.search(_words(heading))), "")
    if aside in (MEASURE, CODE, REMARK) and (says_time(heading) or says_date(heading)):
        return ""
    return "" if aside == LOGGED and _TO_COME.search(_words(heading)) else aside


def says_date(heading: str) -> bool:
    return bool(_DATE.search(_words(heading)))


def says_time(heading: str) -> bool:
    words = words_of(heading[:200])
    has_unit = any(word in UNITS and len(word) > 2 for word in words) or words[1:][-1:] in (["h"], ["d"])
    return has_unit or bool(_TIME.search(" ".join(words)))


def says_quantity(heading: str) -> bool:
    return bool(_QUANTITY.search(_words(heading))) and not says_time(heading)


def is_no_machine(heading: str) -> bool:
    """Where machines may head the columns: whether this one is about something else."""
    return aside_of(heading) in (MONEY, REMARK, LOGGED, ORDER_DATE) or bool(_NO_MACHINE.search(_words(heading)))


def is_work_time(heading: str) -> bool:
    return says_time(heading) and not is_no_machine(heading)
