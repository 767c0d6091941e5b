"""How a problem's remedy is spelled on the command line."""

from collections.abc import Mapping

from gridkeeper.cli.flags import PREVIEW_OPTIONS, flag_of, options_of
from gridkeeper.problems import Problem, Spelling, as_literal
from gridkeeper.studies.registry import studies
from gridkeeper.wording import for_a_shell


def as_flags(command: str | None) -> Spelling:
    """A setting is named by its flag, or where it has none by its key in the study file."""

    def spelling(setting: str, value: object, problem: Problem) -> str:
        study = studies().get(problem.study or command or "")
        known = options_of(study) if study else PREVIEW_OPTIONS
        option = next((one for one in known if one.name == setting), None)
        if option is None or option.flag is None or option.flag.is_argument:
            given = "" if value is None else f" = {as_literal(value)}"
            return f"{setting}{given}" + ("" if option else " in the study file")
        flag = flag_of(option).partition("/")[0]
        if isinstance(value, Mapping):
            return " ".join(f"{flag} {for_a_shell(f'{key}={one}')}" for key, one in value.items())
        return flag if value is None or value is True else f"{flag} {for_a_shell(str(value))}"

    return spelling
