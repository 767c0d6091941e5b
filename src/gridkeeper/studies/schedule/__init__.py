"""The weeks in which planned outages of units and branches add the least risk."""

from gridkeeper.studies.declaration import Study, WorkTable

STUDY = Study(
    __name__,
    title="Outage schedule",
    question="In which weeks should each planned outage fall?",
    result="ScheduleResult",
    usage="example:rts",
    demo_input="example:rts",
    reading_flags=("date_order",),
    runs_in_batches=True,
    needs=("hourly_load",),
    only_if_chosen=("programme",),
    work=WorkTable("schedule", "{} from week {}", ("component", "start_week")),
)
