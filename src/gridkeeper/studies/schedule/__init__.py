"""The weeks in which planned outages of units and branches add the least risk."""

from gridkeeper.studies.declaration import Study

STUDY = Study(
    __name__,
    question="In which weeks should each planned outage fall?",
    result="ScheduleResult",
    usage="example:rts",
    demo_input="example:rts",
    reading_flags=("date_order",),
    runs_in_batches=True,
)
