"""The menus that give the attributes of a GIS file's layers their roles."""

from dataclasses import dataclass

from gridkeeper.app.forms.fields import KEPT, Form
from gridkeeper.app.forms.roles import SAMPLES, RoleMenu, role_labels
from gridkeeper.project.inventory import InputFile
from gridkeeper.project.labels import label_of
from gridkeeper.readers.exports.gis_layers import usual_role
from gridkeeper.readers.exports.layouts import LAYER_LAYOUTS
from gridkeeper.readers.gis.files import gis_files
from gridkeeper.readers.gis.layer import Layer
from gridkeeper.readers.gis.sheets import layer_sheet
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.locating import best_header
from gridkeeper.readers.table.request import Request
from gridkeeper.studies.preview import table_kinds


@dataclass(frozen=True)
class LayerMenus:
    name: str
    size: int
    role: str
    menus: list[RoleMenu]
    first: int
    """The number of its first menu among all the file's."""


def layer_menus(file: InputFile) -> list[LayerMenus]:
    is_in_folder = file.path.suffix.lower() == ".gdbtable"
    files = gis_files(file.path.parent if is_in_folder else file.path)
    layers, found = files.layers if files else [], list[LayerMenus]()
    for layer in layers:
        role, first = usual_role(layer, layers), sum(len(one.menus) for one in found)
        found.append(LayerMenus(layer.name, layer.size, role, _menus(file, layer, role), first))
    return found


def _menus(file: InputFile, layer: Layer, role: str) -> list[RoleMenu]:
    """Any layer may also be an asset register. One with no role yet may get any."""
    register, own = table_kinds()["asset-register"], LAYER_LAYOUTS.get(role)
    layouts: list[Layout] = [*([own] if own else LAYER_LAYOUTS.values()), register]
    choices = dict(pair for one in layouts for each in one.columns for pair in role_labels(each))
    request = Request(file.name, file.options).loosened(None)
    location = best_header(layer_sheet(layer), own or register, request)
    menus = []
    for at, header in enumerate(location.headers):
        matches = [one for one in location.matching.matches.values() if at in one.positions]
        stated = [
            choices[name] for name, one in file.options.pairs if one == header and name in choices
        ]
        labels = stated or [label_of(one.column.role) for one in matches]
        menus.append(
            RoleMenu(
                header,
                [*location.samples.of(at)][:SAMPLES],
                " and ".join(labels) or None,
                " ".join(one.column.meaning for one in matches),
                not stated and any(one.guessed for one in matches),
                choices,
                tuple(one.column.role for one in matches),
            )
        )
    return menus


def changed_attributes(file: InputFile, form: Form) -> dict[str, tuple[str, ...]]:
    """Each role's attributes, which fill it in whichever layers have them."""
    pairs = file.options.pairs
    menus = [menu for layer in layer_menus(file) for menu in layer.menus]
    for at, menu in enumerate(menus):
        if (choice := form.get(f"role:{at}", KEPT)) == KEPT:
            continue
        kept = [(role, header) for role, header in pairs if header != menu.header]
        if choice in menu.choices:
            kept = [(choice, menu.header), *(pair for pair in kept if pair != (choice, ""))]
        elif kept == pairs:  # it was only guessed, so its role must be turned off
            kept += ((role, "") for role in menu.guessed_roles)
        pairs = kept
    return {role: tuple(one for own, one in pairs if own == role) for role, _ in pairs}
