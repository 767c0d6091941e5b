from gridkeeper import examples, read_feeders
from gridkeeper.readers.outages.layouts import FEEDER_TABLE
from gridkeeper.studies.common.arguments import (
    inputs_named,
    is_example,
    layered_settings,
    origin,
    reading_and_settings,
)

from .settings import PatrolSettings

LAYOUTS = {"feeders": (FEEDER_TABLE,)}


def gather(config, arguments):
    reading, overrides = reading_and_settings(arguments)
    settings = layered_settings(PatrolSettings, config, overrides, "feeders")
    (given,) = inputs_named(settings, settings.data_inputs, config, overrides).values()
    content = examples.named(given).input("feeders") if is_example(given) else given
    return read_feeders(content, **reading), settings.updated({"feeders": origin(given)})
