"""One work programme from every study's actions, by mixed-integer programming."""

from gridkeeper.studies.declaration import Study, WorkTable

STUDY = Study(
    __name__,
    title="Work programme",
    question="Which work should the budget fund, across all the studies?",
    result="ProgrammeResult",
    usage="example:projects --budget 800000",
    demo_input="example:projects",
    examples=("projects",),
    joins_results=True,
    work=WorkTable("choices"),
)
