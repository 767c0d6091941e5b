"""Failure modes and effects analysis (FMEA) of a radial distribution network."""

from gridkeeper.studies.declaration import Study

STUDY = Study(
    __name__,
    title="Feeder reliability",
    question="What reliability will this radial network give, and which sections cost most?",
    result="FeederResult",
    usage="example:aged-network --saidi-target-min 200",
    demo_input="example:aged-network",
    examples=("rbts-bus2",),
    reading_flags=("date_order", "timezone"),
    proposes_work=True,
    only_if_chosen=("logs",),
)
