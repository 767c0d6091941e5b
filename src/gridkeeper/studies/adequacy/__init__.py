"""Composite reliability of generation and transmission, over every hour of a year."""

from gridkeeper.studies.declaration import Study

STUDY = Study(
    __name__,
    title="Adequacy of supply",
    question=(
        "Over a real year, how much load is lost, where, and what is each component's "
        "availability worth?"
    ),
    result="AdequacyResult",
    usage="example:rts",
    demo_input="example:rts",
    reading_flags=("date_order",),
    runs_in_batches=True,
    proposes_work=True,
    has_risk_model=True,
    needs=("hourly_load",),
    only_if_chosen=("planned_outages",),
)
