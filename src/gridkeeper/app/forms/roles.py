"""The menu that gives each column of a table its role."""

from dataclasses import dataclass

from gridkeeper.app.forms.fields import KEPT, Form
from gridkeeper.project.inventory import InputFile
from gridkeeper.project.labels import label_of
from gridkeeper.readers.table.layout import Column
from gridkeeper.studies.preview import Preview, table_kinds

_JOIN = "+"
SAMPLES = 4


@dataclass(frozen=True)
class RoleMenu:
    header: str
    samples: list[str]
    role: str | None
    """The label of the role that it has now."""
    meaning: str
    is_guess: bool
    choices: dict[str, str]
    guessed_roles: tuple[str, ...] = ()


def role_menus(file: InputFile, preview: Preview) -> list[RoleMenu]:
    columns = table_kinds()[preview.kind].columns if preview.kind else ()
    menus = []
    for cells in preview.rows:
        own = [one for one in columns if cells.name in preview.roles.get(one.role, ())]
        choices = {
            name: label for one in columns for name, label in _choices(one, cells.name, preview)
        }
        named = (name for one in own for name in one.role_names if name in file.options.columns)
        labels = [choices.get(name, label_of(name)) for name in named]
        menus.append(
            RoleMenu(
                cells.name,
                [*filter(None, cells.to_list())][:SAMPLES],
                " and ".join(labels or (label_of(one.role) for one in own)) or None,
                " ".join(one.meaning for one in own),
                any(one.role in preview.guessed for one in own),
                choices,
            )
        )
    return menus


def role_labels(column: Column) -> list[tuple[str, str]]:
    label = label_of(column.role)
    in_units = [(unit.role, f"{label}, in {unit.name}") for unit in column.units]
    return in_units or [(column.role, label)]


def _choices(column: Column, header: str, preview: Preview) -> list[tuple[str, str]]:
    label, choices = label_of(column.role), role_labels(column)
    others = preview.roles.get(column.role, ())
    can_join = column.is_summed or column.kind in ("label", "reference", "timestamp")
    if others and header not in others and can_join:
        verb = "added to" if column.is_summed else "joined to"
        choices.append((_JOIN + column.role, f"{label}, {verb} “{others[0]}”"))
    return choices


def changed_roles(file: InputFile, preview: Preview, form: Form) -> dict[str, str]:
    """The header of each role that the menus change. That of a role left with none is empty."""
    if not preview.kind:
        return {}
    layout = table_kinds()[preview.kind]
    headers = {role: [*some] for role, some in preview.roles.items()}
    names = {
        layout.column(name).role: name for name in file.options.columns if name in layout.role_names
    }
    touched = {}
    picked = {
        header: choice
        for at, header in enumerate(preview.rows.columns)
        if (choice := form.get(f"role:{at}", KEPT)) != KEPT
    }
    for role, some in headers.items():
        if not picked.keys().isdisjoint(some):
            touched[role] = [one for one in some if one not in picked]
    for header, choice in picked.items():
        if (name := choice.removeprefix(_JOIN)) in layout.role_names:
            role = layout.column(name).role
            if choice.startswith(_JOIN):
                touched[role] = [*touched.get(role, headers.get(role, [])), header]
            else:
                touched[role], names[role] = [header], name
    return {names.get(role, role): _JOIN.join(some) for role, some in touched.items()}
