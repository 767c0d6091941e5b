"""Contingency analysis of a transmission case, with each component's Shapley share of the risk."""

from gridkeeper.studies.declaration import Study

STUDY = Study(
    __name__,
    title="Critical components",
    question="Which generators and branches carry the outage risk?",
    result="CriticalityResult",
    usage="example:rts --order 2 --samples 400",
    demo_input="example:rts",
    examples=("rts",),
    runs_in_batches=True,
    proposes_work=True,
    has_risk_model=True,
)
