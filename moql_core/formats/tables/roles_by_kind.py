"""The kinds of table, the roles that their columns can have, and the English and Spanish headings of each role."""

OPERATIONS, ROUTINGS, ORDERS, MACHINES = "Operations", "Routings", "Orders", "Machines"
DOWNTIME, PLAN, SHIFTS, HOLIDAYS = "Downtime", "Plan", "Shifts", "Holidays"
CHANGEOVERS, RESOURCES, PINS = "Changeovers", "Resources", "Pins"

# Per role: the words that say it surely; after a semicolon, those that count only if there is no surer column.
# Headings are compared without their unit and without words such as "no" or "date".
_JOB = """job, trabajo; work order, wo, production order, prod order, shop order, manufacturing order, mfg order, mo,
    job order, orden fabricacion, orden produccion, orden trabajo, orden fab, of, ot, workorder, o f, o t; order, orden;
    pedido, sales order, lot, batch, lote, project, proyecto, case, caso"""
_MACHINE = """machine, maquina; work center, work centre, workcenter, workcentre, wc, w c, work ctr, resource, mach,
    maq, workstation, work station, station, equipment, centro trabajo, puesto trabajo, puesto, recurso, estacion,
    equipo, estacion trabajo, ct, m c, machines, maquinas; machine group, resource group, resource grp, grupo maquinas,
    centro, seccion, m"""
_PART = """part, pieza; item, product, article, sku, articulo, producto, referencia, part ref, routing, route, ruta,
    parte; material, ref, reference, drawing, plano"""
_QUANTITY = """quantity, cantidad; qty, order qty, order quantity, qty ordered, quantity ordered, lot size, batch size,
    op qty, operation quantity, operation qty, required qty, input quantity, qty required, cant, ctd, cantidad pedida,
    tamano lote, pieces, pcs, piezas, uds; units, unidades"""
_RELEASE = """release; released, earliest start, ready, available, available from, arrival, not before, start after,
    material available, material ready, liberacion, lanzamiento, disponible, disponible desde, disponibilidad, llegada,
    inicio mas temprano, inicio temprano, earliest, earliest release,
    start not before, start no earlier than, no antes, rj, r j"""
_DUE = """due; deadline, due by, order due, delivery, promised, promise, required, required by, need, need by,
    needed by, ship, ship by, entrega, limite, vencimiento, compromiso, plazo, plazo entrega, requerida, necesidad,
    limite entrega, dj, d j"""
_STATUS = "status, estado; op status, operation status, state, estado operacion, situacion, estatus; system status"
_FROM = (
    "from, desde; since, open, apertura, start, begin, begins, starts, opens, inicio, comienzo, entrada, down from, de"
)
_TO = "to, hasta; close, cierre, end, ends, until, finish, closes, fin, final, salida, down to, down until, a"
_RUNNING = {
    "unattended": """unattended, desatendida, desatendido; unattended run, run unattended, runs unattended, unmanned,
        lights out, runs alone, runs overnight, overnight run, sin operario, sin operador, sin supervision,
        sin vigilancia, sin atencion, no atendida, no atendido, marcha desatendida, attended, manned, atendida,
        atendido""",
    "no pause": """no pause, sin pausa; no pauses, nopause, cannot pause, can t pause, must not pause, do not pause,
        non stop, nonstop, no stop, no split, do not split, no interruption, no interruptions, uninterrupted,
        uninterruptible, non interruptible, not interruptible, non preemptive, no preemption, sin pausas, sin parar,
        sin interrupcion, sin interrupciones, ininterrumpida, ininterrumpido, ininterrumpible, no interrumpible,
        can pause, may pause, pausable, interruptible, preemptive, preemptable, preemptible, interrumpible,
        admite pausa""",
}
_SPREAD = """spread, dispersion; time spread, spread of times, variability, time variability, time variation,
    coefficient of variation, variabilidad, variabilidad tiempo, variabilidad tiempos, dispersion tiempo,
    dispersion tiempos, variacion tiempo, variacion tiempos, coeficiente variacion"""
_LOTS = {
    "transfer quantity": """transfer quantity, cantidad transferencia; transfer qty, transfer batch, transfer lot,
        transfer size, transfer batch size, transfer lot size, transfer batch qty, send ahead, send ahead quantity,
        send ahead qty, overlap quantity, overlap qty, lote transferencia, tamano lote transferencia,
        cant transferencia, cantidad a transferir, lote traspaso, cantidad traspaso, cantidad solape""",
    "load size": """load size, tamano carga; load units, load space, load share, furnace space, oven space,
        ocupacion carga, ocupacion horno, espacio horno, unidades carga""",
}
_ORDER_ROLES = {
    "job": _JOB,
    "part": _PART,
    "quantity": _QUANTITY,
    "release": _RELEASE,
    "due": _DUE,
    "status": _STATUS + ", order status, job status",
    **_LOTS,
}
FACT_ROLES = ("quantity", "release", "due", "status")
_STEP_ROLES = {
    "job": _JOB,
    "step": """step, paso; seq, opr seq, sequence, op seq, operation seq, oper seq, operation sequence, secuencia, sec,
        fase, step order, step seq, op order, operation order, task order, task seq, task sequence, routing step,
        orden operacion; op, operation, oper, opr, opn, operacion, activity, etapa, stage; position,
        pos, task, tarea""",
    "machine": _MACHINE,
    "duration": """duration, duracion; total time, tiempo total, total, dur; processing time, process time, proc time,
        processing, operation time, op time, machine time, machining time, tiempo proceso, tiempo procesamiento,
        tiempo operacion, tiempo maquina, tiempo mecanizado; time, tiempo, prod, work, load, carga, t, pij, p ij""",
    "release": _RELEASE,
    "due": _DUE,
    "wait": """wait, espera; wait after, waiting, delay after, lag, outside, outside process, outside processing,
        outside lead, subcontract, cooling, drying, curing, espera posterior, subcontratacion, secado""",
    "status": _STATUS,
    "remaining": """remaining, restante; remaining duration, remaining work, left, restantes, pendiente, pendientes,
        resto""",
    "quantity": _QUANTITY,
    "setup": """setup, preparacion; set up, set, changeover, prep, preparation, setting, ajuste, cambio, alistamiento,
        montaje, change over, fixed time, tiempo fijo, puesta a punto""",
    "run time": """run time, tiempo unitario; run, runtime, cycle time, cycle, unit time, piece time, tiempo ciclo,
        ciclo, tiempo pieza, tiempo ejecucion, ejecucion, t unitario""",
    "cycle": """fixed cycle, ciclo fijo; furnace cycle, oven cycle, batch cycle, load cycle, furnace time, oven time,
        fixed run time, ciclo horno, ciclo carga, ciclo lote, tiempo horno""",
    "rate": "run rate, cadencia",
    "base quantity": "base quantity, base qty, cantidad base",
    "unit": "unit, time unit, uom, unidad, unidad tiempo, ud, um",
    "alternative": """alternative, alternatives, alternative machine, alternative machines, alternate machine,
        alt machine, alt work center, alternate work center, alternative work center, maquina alternativa,
        maquinas alternativas""",
    "description": """description, descripcion; operation description, op description, op desc, step description,
        operation short text, descripcion operacion; process, proceso""",
    "part": _PART,
    "route": "machine sequence, machine order, machine route, secuencia maquinas, orden maquinas, recorrido",
    "start": "start, inicio; begin, started, comienzo, start timestamp, hora inicio",
    "end": """end, fin; finish, complete, completion, final, finalizacion, end timestamp, finish timestamp,
        complete timestamp, hora fin""",
    "fixed start": """fixed start, inicio fijo; pinned start, locked start, frozen start, firm start, forced start,
        must start, must start on, must start at, pinned at, fixed at, inicio fijado, inicio forzado, comienzo fijo,
        fija inicio, inicio fija""",
    "lag": "link lag, predecessor lag; wait before, delay before, espera previa, desfase, posposicion",
    **_RUNNING,
    **_LOTS,
    "spread": _SPREAD,
    "pieces done": """pieces done, piezas hechas; pcs done, parts done, units done, qty done, quantity done, done qty,
        done quantity, done pieces, done pcs, completed pcs, good pcs, pieces made,
        pieces completed, qty completed, quantity completed, completed qty,
        completed quantity, qty complete, quantity complete, qty produced, quantity produced, produced qty,
        produced quantity, finished qty, finished quantity, qty finished, good qty, good quantity, qty good,
        good pieces, good parts, yield qty, confirmed yield, piezas buenas, piezas fabricadas, piezas terminadas,
        piezas producidas, piezas realizadas, unidades hechas, unidades fabricadas, uds hechas, uds fabricadas,
        cantidad hecha, cantidad fabricada, cantidad producida, cantidad realizada, cantidad terminada,
        cantidad completada, cantidad buena, cant fabricada, cant hecha""",
    "scrapped": """scrapped, piezas desechadas; pieces scrapped, pcs scrapped, scrapped pieces, qty scrapped,
        scrap pcs, scrapped pcs,
        quantity scrapped, scrapped qty, scrapped quantity, scrap qty, scrap quantity, qty scrap, confirmed scrap,
        qty rejected, rejected qty, quantity rejected, rejected quantity, pieces rejected, process loss qty,
        piezas rechazadas, piezas malas, piezas defectuosas, cantidad rechazada, cantidad desechada, desechadas,
        rechazadas; scrap, rejects, rejected, chatarra, desecho, rechazo, rechazos, merma, malas""",
}
_PER_ORDER = ("job", "remaining", "pieces done", "scrapped", "start", "end", "fixed start", *FACT_ROLES)
ROLES: dict[str, dict[str, str]] = {
    OPERATIONS: _STEP_ROLES,
    ROUTINGS: {role: words for role, words in _STEP_ROLES.items() if role not in _PER_ORDER},
    ORDERS: _ORDER_ROLES,
    MACHINES: {
        "machine": _MACHINE + "; name, nombre, code, codigo",
        "count": """count; machine count, of machines, of units, how many, copies, quantity, qty, units, cantidad,
            unidades""",
        "available from": "available from; available, free from, from, disponible desde, disponible, desde",
        **_RUNNING,
        "load capacity": """load capacity, capacidad carga; batch capacity, furnace capacity, oven capacity,
            orders per load, jobs per load, lots per load, capacidad horno, capacidad lote, capacidad por carga,
            ordenes por carga, pedidos por carga, lotes por carga""",
        "spread": _SPREAD,
    },
    RESOURCES: {
        "resource": """resource, recurso; operator, tool, fixture, worker, role, skill, trade, operario, herramienta,
            utillaje, resources, operators, tools, recursos, operarios, person, employee, persona,
            empleado, trabajador, operador; name, nombre, type, tipo, machine, maquina""",
        "count": """count, cantidad; how many, quantity, qty, units, number, capacity, headcount, people, unidades,
            numero, capacidad, personas, disponibles; available, amount""",
        "available from": "available from, disponible desde; free from",
    },
    CHANGEOVERS: {
        "machine": _MACHINE,
        "from family": """from, from family, family from, de, desde, de familia, familia origen; origen, previous,
            outgoing, first, i, prev, preceding, last, current, old, precedente, previo, previa, actual, saliente,
            previous family, anterior, familia anterior, from colour, from color, from product, from part, from job,
            de color, color anterior, source, before, predecessor""",
        "to family": """to, to family, family to, a, hasta, a familia, familia destino; destino, next, next family,
            incoming, second, j, following, new, posterior, nuevo, nueva, entrante,
            siguiente, familia siguiente, to colour, to color, to product, to part, to job, a color, color siguiente,
            hacia, target, after, successor; family, familia""",
        "time": """time, tiempo; duration, duracion, changeover, change over, setup, set up, cambio, preparacion,
            changeover duration""",
    },
    DOWNTIME: {
        "machine": _MACHINE,
        "from": _FROM,
        "to": _TO,
        "date": "date, fecha, day, dia",
        "duration": "duration, duracion",
    },
    SHIFTS: {
        "days": "days, day, weekday, weekdays, dias, dia; day of week, day of the week, week day, dia de la semana",
        "from": _FROM,
        "to": _TO,
        "machine": _MACHINE,
        "date": "date, fecha; dates, fechas, first date, first day, primer dia",
        "last date": "last date, last day, ultimo dia, ultima fecha",
        "break": "",
        "break from": "",
        "break to": "",
        "label": "",
    },
    HOLIDAYS: {
        "date": "date, fecha; dates, day, dia; holiday, holidays, festivo, feriado",
        "from": _FROM,
        "to": _TO + ", last day, ultimo dia",
        "machine": _MACHINE + "; applies to",
    },
    PINS: {
        "job": _JOB,
        "step": _STEP_ROLES["step"] + "; description, descripcion",
        "machine": _MACHINE + ", pinned to, pinned machine, fixed machine, maquina fijada, maquina fija",
        "start": """start, inicio; starts, start at, begin, begins, pinned start, fixed start, comienzo, empieza,
            inicio fijo, inicio fijado, hora inicio, hora comienzo, y hora inicio; from, desde, at, when, time, hora,
            cuando""",
        "date": "date, fecha, day, dia",
    },
    PLAN: {
        "start": "start; plan start, starts, inicio, inicio plan, comienzo",
        "unit": "unit, time unit, unidad",
        "day hours": "day hours, hours per day, horas por dia",
        "time zone": "time zone, timezone, tz, zona horaria, huso horario; zone, zona, huso",
        "spread": _SPREAD + ", variation, variacion",
    },
}
# The headings of these roles are judged with their cells, once the others are settled: see layout/rule_columns.py.
_JOB_RULES = (
    "weight",
    "rank",
    "family",
    "needs",
    "setup needs",
    "detail",
    "after",
    "predecessors",
    "successors",
    "parent",
)
# Only an answer gives a column one of these.
_BY_ANSWER = ("extra time", "extra wait", "machine time")
for _kind, _rules in {
    OPERATIONS: (*_JOB_RULES, *_BY_ANSWER),
    ORDERS: (*_JOB_RULES, "lag"),
    ROUTINGS: (*_JOB_RULES[2:-1], *_BY_ANSWER),
    MACHINES: ("set up for", "needs", "setup needs", "skills"),
    RESOURCES: ("skills",),
    DOWNTIME: ("resource", "count"),
    SHIFTS: ("resource", "count"),
    HOLIDAYS: ("resource", "count"),
}.items():
    ROLES[_kind] = ROLES[_kind] | dict.fromkeys(_rules, "")
