"""Seeded order lists of a few rows, with names in several languages, as bytes in the encodings that people use."""

import random

ENGLISH = "job,step,machine,duration (h)"
SPANISH = (
    "pedido;operación;máquina;duración (h)",
    "Piñón Cuña Eje Brida Válvula Muñón Cigüeñal Émbolo Pistón Cañería Tapa Buje Ménsula Peñón Soporte",
    "Torno Fresadora Inspección Sierra Baño Plegadora Láser Rectificadora Pintura",
)
NAMES = {
    ("Spanish", "cp1252"): SPANISH,
    ("Spanish", "mac-roman"): SPANISH,
    ("Spanish", "cp850"): SPANISH,
    ("French", "cp1252"): (
        "commande;opération;machine;durée (h)",
        "Pièce Arbre Écrou Boîtier Châssis Bielle Crémaillère Poignée Vérin Roue",
        "Tour Fraiseuse Contrôle Scie Ébavurage Perçage Presse",
    ),
    ("German", "cp1252"): (
        "Auftrag;Vorgang;Maschine;Dauer (h)",
        "Gehäuse Welle Hülse Stößel Träger Flansch Bügel Deckel Fuß",
        "Säge Fräse Drehbank Prüfung Schweißen Härterei Presse",
    ),
    ("Portuguese", "cp1252"): (
        "pedido;operação;máquina;duração (h)",
        "Pinhão Eixo Carcaça Pistão Válvula Braço Tampa Êmbolo",
        "Torno Inspeção Serra Retífica Furação Prensa",
    ),
    ("Polish", "cp1250"): (
        "zlecenie;operacja;maszyna;czas (h)",
        "Wałek Koło Tuleja Śruba Pierścień Trzpień Dźwignia Łożysko Sworzeń Pokrywa",
        "Tokarka Piła Frezarka Giętarka Montaż Prasa",
    ),
    ("Czech", "cp1250"): (
        "zakázka;operace;stroj;čas (h)",
        "Hřídel Čep Příruba Šroub Víko Těleso Kroužek Pouzdro",
        "Soustruh Frézka Vrtačka Pila Svářečka Lis",
    ),
    ("Russian", "cp1251"): (
        "заказ;операция;станок;время (h)",
        "Вал Втулка Корпус Фланец Шестерня Крышка",
        "Токарный Пила Пресс Сварка Контроль",
    ),
}


def small_exports(language, encoding, count):
    """Texts with a letter beyond ASCII. Half have English headings, which leave only the names to judge by."""
    headings, jobs, machines = NAMES[language, encoding]
    chance = random.Random(language)
    while count:
        first = chance.choice([headings, ENGLISH])
        mark = "," if first == ENGLISH else ";"
        rows = [
            mark.join([job, str(10 * step), machine, str(chance.randint(1, 9))])
            for job in chance.sample(jobs.split(), chance.randint(2, 6))
            for step, machine in enumerate(chance.sample(machines.split(), chance.randint(1, 3)), 1)
        ]
        if not (text := "\n".join([first, *rows, ""])).isascii():
            count -= 1
            yield text
