"""Descriptions of settings that unrelated studies share."""

CASE_DESCRIPTION = (
    "The network case: a MATPOWER .m or .mat, PSS/E RAW or RAWX, or pandapower JSON file."
)
