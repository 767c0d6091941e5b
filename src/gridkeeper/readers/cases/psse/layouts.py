"""The order of a RAW file's sections, and of the fields on its lines, in each revision."""

import re

REVISIONS = range(29, 36)
_LABELS = {
    "system-wide": r"system.wide",
    "bus": r"bus",
    "load": r"load",
    "fixed shunt": r"fixed (bus )?shunt",
    "generator": r"generator",
    "branch": r"(non.?transformer )?branch",
    "system switching device": r"(system )?switching device",
    "transformer": r"transformer(?! imp| adj)",
    "area": r"area",
    "two-terminal DC": r"(two|2).terminal",
    "VSC DC": r"vsc|voltage source",
    "impedance correction": r"(transformer )?impedance corr",
    "multi-terminal DC": r"multi.?terminal",
    "multi-section line": r"multi.?section",
    "zone": r"zone",
    "inter-area transfer": r"inter.?area",
    "owner": r"owner",
    "FACTS": r"facts",
    "switched shunt": r"switched shunt",
    "GNE device": r"gne",
    "induction machine": r"induction",
    "substation": r"substation",
}
"""The sections in their latest order, with the words by which comments name them."""


def section_order(revision: int) -> list[str]:
    """From the buses on. System-wide data is told by its content, since some writers omit it."""
    order = list(_LABELS)[1:]
    if revision < 34:
        order.remove("system switching device")
    if revision < 31:
        order.remove("fixed shunt")
        order.remove("switched shunt")
        order.insert(order.index("impedance correction"), "switched shunt")
    return order


def section_named(line: str, after: str) -> str | None:
    """The section that a comment names after the words "begin" or "end of"."""
    found = re.search(rf"(?i)\b{after}\s+(?:of\s+)?(.*)", line)
    words = found[1].lower() if found else ""
    return next((kind for kind, label in _LABELS.items() if re.match(label, words)), None)


def field_names(revision: int) -> dict[str, list[str]]:
    """Each kind of line's fields, as far as the last that is used."""

    def since(first: int, names: str) -> str:
        return names if revision >= first else ""

    ratings = " ".join(f"RATE{n}" for n in range(1, 13 if revision >= 34 else 4))
    nreg, owners = since(35, "NREG"), "O1 F1 O2 F2 O3 F3 O4 F4"
    layouts = {
        "bus": "I NAME BASKV IDE AREA ZONE OWNER VM VA NVHI NVLO"
        if revision >= 31
        else "I NAME BASKV IDE GL BL AREA ZONE VM VA OWNER",
        "load": "I ID STATUS AREA ZONE PL QL IP IQ YP YQ OWNER SCALE INTRPT "
        + since(34, "DGENP DGENQ DGENF"),
        "fixed shunt": "I ID STATUS GL BL",
        "generator": f"I ID PG QG QT QB VS IREG {nreg} MBASE ZR ZX RT XT GTAP STAT RMPCT PT PB "
        f"{since(35, 'BASLOD')} {owners} WMOD",
        "branch": f"I J CKT R X B {since(34, 'NAME')} {ratings} GI BI GJ BJ STAT",
        "system switching device": f"I J CKT X {ratings} STAT",
        "transformer": "I J K CKT CW CZ CM MAG1 MAG2 NMETR NAME STAT",
        "impedance": "R1-2 X1-2 SBASE1-2 R2-3 X2-3 SBASE2-3 R3-1 X3-1 SBASE3-1",
        "winding": f"WINDV NOMV ANG {ratings} COD CONT {since(35, 'NODE')} RMA RMI VMA VMI NTP TAB",
        "two-terminal DC": "NAME MDC RDC SETVL VSCHD VCMOD RCOMP",
        "converter": "IP",
        "VSC DC": "NAME MDC RDC",
        "VSC converter": "IBUS TYPE MODE DCSET ACSET ALOSS BLOSS MINLOSS SMAX IMAX PWF MAXQ MINQ",
        "multi-terminal DC": "NAME NCONV NDCBS NDCLN MDC VCONV VCMOD VCONVN",
        "multi-terminal converter": "IB N ANGMX ANGMN RC XC EBAS TR TAP TPMX TPMN TSTP SETVL DCPF "
        "MARG CNVCOD",
        "FACTS": "NAME I J MODE PDES QDES VSET SHMX TRMX VTMN VTMX VSMX IMX LINX "
        f"{since(30, 'RMPCT')} OWNER SET1 SET2",
        "switched shunt": f"I {since(35, 'ID')} MODSW {since(32, 'ADJM STAT')} VSWHI VSWLO SWREG "
        f"{nreg} {since(30, 'RMPCT')} RMIDNT BINIT",
        "induction machine": "I ID STAT SCODE DCODE AREA ZONE OWNER TCODE BCODE MBASE RATEKV PCODE "
        "PSET",
    }
    return {kind: text.split() for kind, text in layouts.items()}
