"""Cascading overloads after N-1 to N-3 contingencies, with and without FACTS devices."""

from gridkeeper.studies.declaration import Study

STUDY = Study(
    __name__,
    title="Cascading outages",
    question="Which outages cascade, and what do FACTS devices prevent?",
    result="CascadeResult",
    usage="example:ieee118-facts --outage 37-39",
    demo_input="example:ieee118-facts",
    examples=("ieee118-facts",),
    runs_in_batches=True,
    proposes_work=True,
)
