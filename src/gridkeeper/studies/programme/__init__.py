"""One work programme from every study's actions, by mixed-integer programming."""

from gridkeeper.studies.declaration import Study

STUDY = Study(
    __name__,
    question="Which work should the budget fund, across all the studies?",
    result="ProgrammeResult",
    usage="example:projects --budget 800000",
    demo_input="example:projects",
    examples=("projects",),
    joins_results=True,
)
