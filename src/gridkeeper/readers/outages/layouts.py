"""The columns of every input table. docs/inputs.md lists them from here."""

from gridkeeper.readers.table.columns import LENGTH_UNITS
from gridkeeper.readers.table.layout import Column, Layout, Unit, names

_MINUTE = names("min, minute, minuto, minuten, m")
_HOUR = names("h, hr, hour, hora, heure, stunden")
_PLANNED = (
    "yes, y, true, t, 1, 1 0, x, p, planned, scheduled, sim, si, ja, oui, programada, geplant"
)
_FORCED = (
    "no, n, false, f, 0, 0 0, u, unplanned, unscheduled, not planned, non planned, forced, fault, "
    "storm, emergency, nao, nein, non, nao programada, no programada, ungeplant"
)


_FEEDER = Column(
    "feeder",
    "label",
    "The feeder's name or id.",
    names("feeder name, circuit, circuit name, alimentador, circuito, DscAlimentadorSubestacao"),
    names(
        "feeder id, feeder number, feeder code, circuit id, circuit number, circuit id number, "
        "circuit code"
    ),
)
_SUBSTATION = Column(
    "substation",
    "label",
    "The feeder's substation. It is joined to the feeder id when the same ids recur in different "
    "substations.",
    names("substation name, subestacao, subestacion, DscSubestacaoDistribuicao"),
    names("substation id, substation code"),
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
        _FEEDER,
        Column(
            "start",
            "timestamp",
            "When supply was lost.",
            names(
                "started, begin, began, time off, time out, from, event start, interrupted at, "
                "FNL, first no light, inicio, data inicio, fecha inicio, beginn, debut, "
                "DatInicioInterrupcao"
            ),
            names("date, event date, incident date, reported"),
        ),
        Column(
            "end",
            "timestamp",
            "When supply was restored. Empty while the outage is open.",
            names(
                "ended, finish, restored, restore, restoration, time on, back on, to, event end, "
                "fim, fin, data fim, fecha fin, ende, DatFimInterrupcao"
            ),
        ),
        Column(
            "duration_min",
            "duration",
            "How long supply was lost. Preferred to end minus start where both are given.",
            names("duration, restoration time, duracao, duracion, dauer, duree"),
            names("minutes, minutes out, length"),
            (
                Unit("minutes", 1, _MINUTE, "duration_min"),
                Unit("hours", 60, _HOUR, "duration_h"),
                Unit("seconds", 1 / 60, names("s, sec, second"), "duration_s"),
                Unit("days", 1440, ("day",), "duration_days"),
            ),
            unit_required=True,
            replaced_by="end",
        ),
        Column(
            "customers",
            "count",
            "The number of customers interrupted.",
            names(
                "customers affected, customers interrupted, customers out, customers impacted, "
                "number of customers affected, number of customers interrupted, CI, CESO, "
                "customers restored, clientes afectados, NumUnidadeConsumidora"
            ),
            names("number of customers, customer count, clientes, consumidores, kunden, clients"),
            vague=True,
        ),
        Column(
            "customer_minutes",
            "number",
            "Customer-minutes of interruption. Preferred to customers × duration.",
            names("CMI, CML, customer minutes lost, customer minutes interrupted"),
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
                "cause description, cause category, primary cause, causa, ursache, "
                "DscFatoGeradorInterrupcao"
            ),
            names("cause code, root cause, reason"),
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
            names("is planned, scheduled, planned unplanned, planned flag, DscTipoInterrupcao"),
            names("type, event type, category"),
            flags=dict.fromkeys(names(_PLANNED), True) | dict.fromkeys(names(_FORCED), False),
            otherwise="Their causes decide.",
        ),
        _SUBSTATION,
    ),
    needs=(
        ("start",),
        ("end", "duration_min", "customer_minutes"),
        ("customers", "customer_minutes"),
    ),
    stacks=True,
)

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
        ),
        Column(
            "region",
            "label",
            "The service region that holds a budget.",
            names("region name, service region, regiao"),
            names("district, division, service area, operating area, area"),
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
        ),
        Column(
            "kva",
            "number",
            "Installed transformer capacity.",
            names("installed kva, connected kva, transformer kva, capacity kva"),
            units=(Unit("kVA", 1, ("kva",), "kva"), Unit("MVA", 1000, ("mva",), "mva")),
        ),
        _SUBSTATION,
    ),
    needs=(("feeder",), ("length_km", "customers", "region")),
    rival=OUTAGE_LOG,
)
