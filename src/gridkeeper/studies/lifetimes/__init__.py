"""Weibull analysis of an asset register, and the best age for replacement."""

from gridkeeper.studies.declaration import Study

STUDY = Study(
    __name__,
    title="Asset lifetimes",
    question="How does this fleet age, and when should a unit be replaced?",
    result="LifetimesResult",
    usage="example:fleet --discount-rate 0.05",
    demo_input="example:fleet",
    examples=("fleet",),
    reading_flags=("date_order",),
    proposes_work=True,
    discounts=True,
    only_if_chosen=("consequences",),
)
