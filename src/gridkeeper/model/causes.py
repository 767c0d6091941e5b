"""Rules that sort a utility's own cause labels into causes."""

import re
from collections.abc import Iterable, Mapping, Sequence

from gridkeeper.model.text import words

UNKNOWN = "unknown"
PLANNED = "planned"

_DEFAULT_RULES = {
    PLANNED: "planned, scheduled, prearranged, pre arranged, programad*, geplant*",
    "vegetation": "tree, trees, veg, vegeta*, branch, branches, limb, limbs, vine, vines, palm, "
    "bamboo, arvore*, arbol*, baum, arbre*",
    "animal": "animal*, animais, =an, wildlife, bird*, squirrel*, snake*, rodent*, raccoon*, "
    "possum*, monkey*, fauna, =tier",
    "third party": "third party, 3rd, vehicle*, car, dig in, excavation, vandal*, theft, public, "
    "=human, human contact, human interference, foreign object, terceiros, terceros",
    "lightning": "lightning, descarga atmosferica, rayo*, blitz*",
    "weather": "weather, wind, winds, storm*, ice, snow, flood*, fire, wildfire, environment*, "
    "=env, natural disaster, meio ambiente",
    "overload": "overload*, sobrecarga",
    "equipment": "equip*, =ef, material, transformer*, insulator*, conductor*, cable*, connector*, "
    "pole, poles, crossarm*, arrest*r, arrest*rs, corrosion, deteriorat*, ageing, aging",
    "operations": "company initiated, =ci, operating error, operator error, human error, "
    "switching, falha operacional, manutencao, alteracao",
    UNKNOWN: "unknown, unk, undetermined, not found, no cause, nao identificada, "
    "nao classificada, desconocida",
}
DEFAULT_RULES = {cause: tuple(text.split(", ")) for cause, text in _DEFAULT_RULES.items()}

_NOT_NEGATED = "".join(f"(?<!\\b{word} )" for word in ("no", "non", "not", "un", "nao"))
_NOT_LIGHTNING = re.compile(r"\blightning (?=arrest)")


def classify(labels: Iterable[str], rules: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """The cause of each label: that of the first rule to match, or else the label itself.

    A rule is a phrase that the label contains as whole words. "*" stands for the rest of a word,
    and a leading "=" asks for the whole label. Case, accents and punctuation do not count.
    A user's own phrases are tried before the built-in ones, wherever they stand in the study file.
    """
    own, built_in = (_patterns(rules, is_built_in) for is_built_in in (False, True))

    def cause_of(text: str) -> str:
        for patterns, searched in ((own, text), (built_in, _NOT_LIGHTNING.sub("", text))):
            for cause, pattern in patterns.items():
                if pattern.search(searched):
                    return cause
        return text or UNKNOWN

    return {label: cause_of(plain(label)) for label in labels}


def _patterns(rules: Mapping[str, Sequence[str]], built_in: bool) -> dict[str, re.Pattern[str]]:
    chosen = {
        cause: [
            phrase for phrase in phrases if (phrase in DEFAULT_RULES.get(cause, ())) == built_in
        ]
        for cause, phrases in rules.items()
    }
    return {cause: re.compile("|".join(map(_pattern, own))) for cause, own in chosen.items() if own}


def plain(label: str) -> str:
    return " ".join(words(label))


def _pattern(phrase: str) -> str:
    terms = (
        r"\w*".join(re.escape(plain(part)) for part in term.split("*")) for term in phrase.split()
    )
    body = " ".join(filter(None, terms))
    if phrase.startswith("="):
        return f"^{body}$"
    # Chinese, Japanese and Thai put no spaces between words.
    edge = "" if re.search("[\u0e00-\u0e7f\u3040-\u9fff]", phrase) else r"\b"
    return f"{_NOT_NEGATED}{edge}{body}{edge}"
