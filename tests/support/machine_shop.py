"""A machine shop's plan, made by hand. The shop opens 8:00 to 16:00 from Monday to Friday, and starts on Thursday.

A  CNC      Anna changes over 12-13 and sets up 13-15; it runs unattended until 21:00
   Furnace  Friday 15:00 to Saturday 01:00, together with B
B  Grinder  Anna sets up 8-9; the run waits for Bob, and takes 11-13 with half of his attention
   Furnace  with A
C  Bench    Bob, 8-11
   Furnace  Monday 8-10, alone
"""

from datetime import datetime

from moql_core.model.plan.placements import Staffing
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.instance import Changeover, Instance, Job, Machine, Mode, Need, Operation, Resource, Role
from moql_core.model.time.calendar import Calendar, Shift

from .shops import HOUR

CNC, GRINDER, BENCH, FURNACE = range(4)


def machine_shop_plan(customer=("Customer", "Acme")):
    def step(machine, setup, run, *roles, unattended=False, **fields):
        return Operation((Mode(machine, (setup + run) * HOUR, (), setup * HOUR, 0, roles, unattended),), **fields)

    setter, half_of_bob, bob = Role((Need(0),), True, "Setter"), Role((Need(1),)), Role((Need(1, 2),))
    shaft = {"part": "Shaft", "quantity": 40, "details": (customer,)}
    gear = {"part": "Gear", "quantity": 15}
    routes = {
        "A": (
            step(CNC, 2, 6, setter, unattended=True, family="Steel", **shaft),
            step(FURNACE, 0, 10, unattended=True, family="Harden", load_size=2, **shaft),
        ),
        "B": (
            step(GRINDER, 1, 2, setter, half_of_bob, **gear),
            step(FURNACE, 0, 8, unattended=True, family="Harden", **gear),
        ),
        "C": (step(BENCH, 0, 3, bob), step(FURNACE, 0, 2, unattended=True, family="Temper")),
    }
    shop = Instance(
        "machine shop",
        tuple(Job(name, route) for name, route in routes.items()),
        (Machine("CNC", set_up_for="Brass"), Machine("Grinder"), Machine("Bench"), Machine("Furnace", load_capacity=4)),
        HOUR,
        "h",
        Calendar(datetime(2027, 3, 4, 8), tuple(Shift(day, 8 * HOUR, 16 * HOUR) for day in range(5))),
        (Resource("Anna", is_person=True), Resource("Bob", 2, is_person=True)),
        (Changeover(CNC, "", "", HOUR),),
    )
    starts = [hour * HOUR for hour in (5, 15, 0, 15, 0, 16)]
    return Schedule.checked(shop, starts, staffing=Staffing((0,) * 6, (0, 0, 3 * HOUR, 0, 0, 0)))
