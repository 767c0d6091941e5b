"""Inspection intervals and condition-based maintenance, by dynamic programming."""

from gridkeeper.studies.declaration import Study

STUDY = Study(
    __name__,
    title="Inspection plan",
    question="How often to inspect, and in which condition to maintain?",
    result="InspectionResult",
    usage="example:aged-network --present-interval-days 365",
    demo_input="example:aged-network",
    examples=("aged-network",),
    reading_flags=("date_order",),
    proposes_work=True,
    discounts=True,
)
