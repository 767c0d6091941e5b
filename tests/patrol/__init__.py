"""A study that exists to show how little a new one needs."""

from gridkeeper.studies.declaration import Study

STUDY = Study(
    __name__,
    title="Patrol",
    question="What would patrolling each feeder cost?",
    result="PatrolResult",
    usage="example:utility --cost-per-km 12",
    demo_input="example:utility",
    proposes_work=True,
)
