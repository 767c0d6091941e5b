"""The columns of an outage log and of a feeder table."""

from dataclasses import replace

from gridkeeper.readers.table.columns import LENGTH_UNITS
from gridkeeper.readers.table.layout import Column, Layout, Unit, names
from gridkeeper.readers.table.places import PLACE

_MINUTE = names("min, minute, minuto, minuten, m")
_HOUR = names("h, hr, hour, hora, heure, stunden")
_PLANNED = (
    "yes, y, true, t, 1, x, p, plan, planned, scheduled, prearranged, pre arranged, sim, si, ja, "
    "oui, programada, geplant"
)
_FORCED = (
    "no, n, false, f, 0, u, unplanned, unscheduled, not planned, non planned, forced, auto, "
    "automatic, fault, storm, emergency, nao, nein, non, nao programada, no programada, ungeplant"
)


_VOLTAGES = names("hv, mv, lv")
_OF_AN_OUTAGE = (*_VOLTAGES, *names("actual, original, event, incident, fault"))
"""Words that a log's header may have in it without changing its meaning."""


_FEEDER = Column(
    "feeder",
    "label",
    "The feeder's name or id.",
    names(
        "feeder name, circuit, circuit name, alimentador, circuito, abgang, depart, ฟีดเดอร์, "
        "สายป้อน, DscAlimentadorSubestacao"
    ),
    names(
        "feeder id, feeder number, feeder code, circuit id, circuit number, circuit id number, "
        "circuit code"
    ),
    grouping=True,
)
_SUBSTATION = Column(
    "substation",
    "label",
    "The feeder's substation. It is joined to the feeder id when the same ids recur in different "
    "substations.",
    names("substation name, subestacao, subestacion, DscSubestacaoDistribuicao"),
    names("substation id, substation code"),
    grouping=True,
)
_ZONE = Column(
    "zone",
    "label",
    "The kind of area, such as urban or rural, which sets the energy rate.",
    names("zone type, area type, customer zone, zona"),
)

OUTAGE_LOG = Layout(
    "outage log",
    (
        replace(_FEEDER, last_resorts=names("name, line, line name, NRN, NRN north, NRN south")),
        Column(
            "start",
            "timestamp",
            "When supply was lost.",
            names(
                "started, trip, tripped, begin, began, time off, time out, from, event start, "
                "interrupted at, FNL, first no light, inicio, data inicio, fecha inicio, beginn, "
                "debut, DatInicioInterrupcao, inizio, von, เวลาเริ่ม, เวลาที่ไฟดับ"
            ),
            names("date, event date, incident date, reported, occurred, off, out, วันที่"),
            extra_words=(*_OF_AN_OUTAGE, "supply", "power"),
            era="recent",
            grouping=True,
        ),
        Column(
            "end",
            "timestamp",
            "When supply was restored. Empty while the outage is open.",
            names(
                "ended, finish, restored, restore, restoration, time on, time in, back on, to, "
                "event end, fim, fin, data fim, fecha fin, ende, DatFimInterrupcao, fine, bis, "
                "เวลาสิ้นสุด, เวลาจ่ายไฟ"
            ),
            names("on, in"),
            extra_words=(*_OF_AN_OUTAGE, "supply", "power", "final", "last", "full"),
            era="recent",
        ),
        Column(
            "duration_min",
            "duration",
            "How long supply was lost. Preferred to end minus start where both are given.",
            names("duration, restoration time, duracao, duracion, dauer, duree"),
            names("minutes, minutes out, minutes off, length, average duration, average time off"),
            (
                Unit("minutes", 1, _MINUTE, "duration_min"),
                Unit("hours", 60, _HOUR, "duration_h"),
                Unit("seconds", 1 / 60, names("s, sec, second"), "duration_s"),
                Unit("days", 1440, ("day",), "duration_days"),
            ),
            unit_required=True,
            replaced_by="end",
            extra_words=(*_OF_AN_OUTAGE, "time"),
        ),
        Column(
            "customers",
            "count",
            "The number of customers interrupted.",
            names(
                "customers affected, customers interrupted, customers out, customers impacted, "
                "number of customers affected, number of customers interrupted, CI, CESO, "
                "customers restored, customers off, customers lost, customers without power, "
                "number out, meters out, usuarios afectados, anzahl betroffener kunden, nombre "
                "clients coupes, number affected, ICPs affected, ICPs interrupted, meters "
                "affected, accounts affected, premises affected, clientes afectados, clientes "
                "afetados, betroffene kunden, clients touches, จำนวนผู้ใช้ไฟ, "
                "NumUnidadeConsumidora"
            ),
            names(
                "number of customers, customer count, clientes, consumidores, kunden, clients, ICPs"
            ),
            vague=True,
            extra_words=(*_OF_AN_OUTAGE, "number", "count", "max", "peak"),
            part_words=_VOLTAGES,
            other_words=names("served, connected, supplied, percent, pct, minute, min, hour, hr"),
        ),
        Column(
            "customer_minutes",
            "number",
            "Customer-minutes of interruption. Preferred to customers × duration.",
            names(
                "CMI, CML, customer minutes lost, customer minutes interrupted, customer minutes "
                "out, customer minutes off, ICP minutes"
            ),
            extra_words=(*_OF_AN_OUTAGE, "number", "sum"),
            part_words=_VOLTAGES,
            additive=True,
            units=(
                Unit("minutes", 1, _MINUTE, "customer_minutes"),
                Unit("hours", 60, _HOUR, "customer_hours"),
            ),
        ),
        Column(
            "cause",
            "label",
            "What caused the outage, in your own words or codes.",
            names(
                "cause description, cause category, primary cause, causa, ursache, สาเหตุ, "
                "DscFatoGeradorInterrupcao"
            ),
            names("cause code, root cause, reason"),
            extra_words=(*_OF_AN_OUTAGE, "for", "main", "direct"),
        ),
        Column(
            "event",
            "reference",
            "The event number, which ties restoration steps and overlapping exports together.",
            names(
                "event id, event number, outage id, outage number, incident, incident id, "
                "incident number, ticket, NumOrdemInterrupcao"
            ),
            names("outages"),
        ),
        _ZONE,
        Column(
            "planned",
            "flag",
            "Whether the interruption was planned: yes or no, planned or unplanned.",
            names(
                "is planned, scheduled, planned unplanned, planned or unplanned, planned flag, "
                "DscTipoInterrupcao"
            ),
            names("type, event type, category, class, classification"),
            flags=dict.fromkeys(names(_PLANNED), True) | dict.fromkeys(names(_FORCED), False),
            otherwise="Their causes decide.",
        ),
        _SUBSTATION,
        Column(
            "company",
            "label",
            "The company that reported the outage. A plan uses it to find the years in which one "
            "has no data.",
            names("company name, operating company, utility, utility name, distributor, DNO"),
            grouping=True,
        ),
        Column(
            "device",
            "reference",
            "The fuse, recloser or breaker that operated, by the name of its section in a network.",
            names("device id, protective device, operated device, isolating device, device name"),
            incidental=True,
        ),
        *PLACE,
    ),
    needs=(
        ("start",),
        ("end", "duration_min", "customer_minutes"),
    ),
    wants=("customers", "customer_minutes"),
    stacks=True,
    parted_by="start",
)

CLASS_COLUMNS = {
    "residential": ("residential", "domestic, res"),
    "small_business": ("small business", "small ci, small c i, small commercial"),
    "large_business": (
        "large business",
        "medium and large business, medium large ci, medium large c i, large ci, large c i, "
        "medium and large c i, large commercial, large industrial, large power, key accounts",
    ),
    "commercial": ("commercial", "business, non residential, ci, c i, commercial and industrial"),
    "industrial": ("industrial", "industry"),
    "agricultural": ("agricultural", "agriculture"),
}
"""The roles that count one class of customers, each with its class and other names for it."""

FEEDER_TABLE = Layout(
    "feeder table",
    (
        _FEEDER,
        Column(
            "length_km",
            "number",
            "The length on which tasks are priced: the overhead length, if it is given apart.",
            names("overhead length, overhead km, overhead circuit km, overhead line length"),
            names(
                "length, km, circuit length, circuit km, feeder length, line length, line km, "
                "route length, comprimento, extensao, longitud, lange"
            ),
            LENGTH_UNITS,
            unit_required=True,
            additive=True,
        ),
        Column(
            "region",
            "label",
            "The service region that holds a budget.",
            names("region name, service region, regiao"),
            names("district, division, service area, operating area, area"),
            grouping=True,
        ),
        _ZONE,
        Column(
            "customers",
            "number",
            "The number of customers that the feeder serves, or its zone if the row has one.",
            names(
                "customers served, number of customers, customer count, connected customers, "
                "clientes, consumidores, kunden, clients"
            ),
            additive=True,
        ),
        Column(
            "customer_class",
            "label",
            "The class of the row's customers, where a feeder has a row for each class.",
            names("customer type, customer category, customer sector, sector, rate class"),
            names("class"),
        ),
        *(
            Column(
                role,
                "number",
                f"The number of {name} customers, where each class has a column.",
                tuple(
                    form.format(word)
                    for word in (name, *names(others))
                    for form in ("{}", "{} customers", "customers {}", "number of {} customers")
                ),
                additive=True,
            )
            for role, (name, others) in CLASS_COLUMNS.items()
        ),
        Column(
            "kva",
            "number",
            "Installed transformer capacity.",
            names("installed kva, connected kva, transformer kva, capacity kva"),
            units=(Unit("kVA", 1, ("kva",), "kva"), Unit("MVA", 1000, ("mva",), "mva")),
            additive=True,
        ),
        _SUBSTATION,
    ),
    needs=(("feeder",), ("length_km", "customers", "region", "residential")),
    rival=OUTAGE_LOG,
    of_lines="length_km",
    stacks=True,
)
