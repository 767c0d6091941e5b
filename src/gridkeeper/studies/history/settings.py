"""Settings of the reliability history: those of any study of an outage log."""

from gridkeeper.studies.common.outages.settings import OutageSettings

SETTINGS = OutageSettings
