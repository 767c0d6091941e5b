"""Next year's preventive maintenance, from an outage log and a feeder table."""

from gridkeeper.studies.declaration import Study, WorkTable

STUDY = Study(
    __name__,
    title="Maintenance plan",
    question="Which tasks on which feeders, and how large should the budget be?",
    result="PlanResult",
    usage="example:utility --budget 2000000",
    demo_input="example:utility",
    examples=("utility",),
    reading_flags=("date_order", "timezone"),
    proposes_work=True,
    work=WorkTable("tasks", "{}: {}", ("feeder", "task")),
)
