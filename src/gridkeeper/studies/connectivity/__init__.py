"""Network reliability by binary decision diagram (BDD), or else by Monte Carlo sampling."""

from gridkeeper.studies.declaration import Study

STUDY = Study(
    __name__,
    title="Network connectivity",
    question="How likely is each level of service, and which parts matter?",
    result="ConnectivityResult",
    usage="example:two-subsystems",
    demo_input="example:two-subsystems",
    examples=("mesh", "two-subsystems"),
    has_money=False,
)
