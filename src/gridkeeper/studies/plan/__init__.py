"""Next year's preventive maintenance, from an outage log and a feeder table."""

from gridkeeper.studies.declaration import Study

STUDY = Study(
    __name__,
    question="Which tasks on which feeders, and how large should the budget be?",
    result="PlanResult",
    usage="example:utility --budget 2000000",
    demo_input="example:utility",
    examples=("utility",),
    reading_flags=("date_order", "timezone"),
    proposes_work=True,
)
