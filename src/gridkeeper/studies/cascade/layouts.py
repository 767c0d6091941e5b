"""The columns of the tables of a cascade study. The manual lists them from here."""

from gridkeeper.readers.system_tables.layouts import BRANCH_TABLE
from gridkeeper.readers.table.columns import RELIABILITY
from gridkeeper.readers.table.layout import Column, Layout, Unit, names

_STARTS_WITH_A_BRANCH = r"(?i)^\W*(line|branch|transformer|l|t)?\s*\d+\s*([-–—−]|to)\s*\d"
_BRANCH = (
    Column(
        "line",
        "reference",
        "The branch, such as L4-5 or L42-49#2. Without it, give branch_row, or from_bus and "
        "to_bus.",
        names("branch, line name, branch name"),
        lone_value=_STARTS_WITH_A_BRANCH,
    ),
    *BRANCH_TABLE.columns[:4],
)
_NAMES_A_BRANCH = ("line", "branch_row", "from_bus", "circuit")


def _rating(role: str, meaning: str, synonyms: str, fallbacks: tuple[str, ...] = ()) -> Column:
    units = (
        Unit("MVA or MW", 1, names("mva, mw"), role),
        Unit("kVA or kW", 0.001, names("kva, kw"), role.replace("mva", "kva")),
    )
    return Column(role, "number", meaning, names(synonyms), fallbacks, units)


RATINGS = Layout(
    "table of ratings",
    (
        *_BRANCH,
        _rating(
            "rating_mva",
            "The branch's normal rating. Empty: the case's rating. 0 or 9900: no limit.",
            "rating, normal rating, continuous rating, rate a, ratea",
            names("limit, capacity, normal, mva"),
        ),
        _rating(
            "emergency_mva",
            "The branch's emergency rating.",
            "emergency, emergency rating, rate c, ratec",
            names("rate b, rateb"),
        ),
    ),
    needs=(_NAMES_A_BRANCH, ("rating_mva", "emergency_mva")),
    sheet_words=names("ratings, rating, limits"),
)
DEVICES = Layout(
    "table of devices",
    (
        *_BRANCH,
        Column(
            "device",
            "reference",
            "The device's name. Empty: the word FACTS and its branch's name.",
            names("device id, device name, facts"),
            names("id, name"),
        ),
        Column(
            "range_deg",
            "number",
            "The largest phase angle that the device adds across its branch, in either direction.",
            names("range, max angle, angle range, angle"),
            units=(
                Unit("degrees", 1, names("deg, degree"), "range_deg"),
                Unit("radians", 57.29577951308232, names("rad, radian"), "range_rad"),
            ),
        ),
        *RELIABILITY,
    ),
    needs=(_NAMES_A_BRANCH,),
    sheet_words=names("devices, device, facts"),
)
COMMUNICATION = Layout(
    "table of communication links",
    (
        Column(
            "from_node",
            "reference",
            "One end of the communication link: a device or its branch, control centre, or any "
            "name for a relay point.",
            names("from, from device, node a"),
        ),
        Column(
            "to_node",
            "reference",
            "The other end of the link: a device or its branch, control centre, or a relay point.",
            names("to, to device, node b"),
        ),
        Column(
            "link",
            "reference",
            "The communication link's name.",
            names("link id, link name"),
            names("id, name"),
        ),
        *RELIABILITY,
    ),
    needs=(("from_node",), ("to_node",)),
    sheet_words=names("communication, communications, comms, links"),
)
CHAINS = Layout(
    "table of chains",
    (
        Column(
            "chain",
            "reference",
            "Branches in the order of their loss, such as L4-5 > L5-11 > L7-12. Join with + those "
            "that must both be lost.",
            names("sequence, cascade"),
            lone_value=_STARTS_WITH_A_BRANCH,
        ),
        Column(
            "prevented_by",
            "reference",
            "The devices and links that prevent the chain's first trip while they all work, joined "
            "by +.",
            names("protected by, needs"),
        ),
    ),
    needs=(("chain",),),
    sheet_words=names("chains, chain, cascades, scenarios"),
)
CASCADE_LAYOUTS = {
    "ratings": RATINGS,
    "devices": DEVICES,
    "communication": COMMUNICATION,
    "chains": CHAINS,
}
