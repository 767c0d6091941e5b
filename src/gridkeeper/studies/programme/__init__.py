"""One work programme from every study's actions, by mixed-integer programming."""

from gridkeeper.studies.declaration import Study

STUDY = Study(
    __name__,
    question="Which work should the budget fund, across all the studies?",
    result="ProgrammeResult",
    usage="example:projects --budget 800000",
    demo_input="example:projects",
    demo_settings={
        "title": "Every example together, at made-up rates and prices",
        "budget": 100_000_000,
        "rates": {"units": 1_000_000},
        "prices": {"MWh": 2100, "hour": 500},
    },
    examples=("projects",),
    joins_results=True,
)
