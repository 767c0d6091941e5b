"""Reliability allocation: spending a hardening budget on a network's parts."""

from gridkeeper.studies.declaration import Study

STUDY = Study(
    __name__,
    title="Hardening plan",
    question="Which parts to harden?",
    result="AllocationResult",
    usage="example:rbts-allocation --budget 0.35",
    demo_input="example:rbts-allocation",
    examples=("rbts-allocation",),
    proposes_work=True,
    has_risk_model=True,
)
