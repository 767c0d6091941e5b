"""Past reliability from an outage log: the indices of IEEE 1366."""

from gridkeeper.studies.declaration import Study

STUDY = Study(
    __name__,
    title="Reliability history",
    question="How reliable were we, and why?",
    result="HistoryResult",
    usage="example:utility",
    demo_input="example:utility",
    reading_flags=("date_order", "timezone"),
    has_money=False,
)
