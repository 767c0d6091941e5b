"""The inputs of the connectivity study, which `gather_graph` reads."""

from gridkeeper.studies.common.graph.inputs import GRAPH_INPUTS
from gridkeeper.studies.common.graph.study_file import GraphSettings

LAYOUTS = GRAPH_INPUTS
STUDY_FILE = GraphSettings
