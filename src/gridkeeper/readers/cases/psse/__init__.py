"""PSS/E cases: RAW text and RAWX into the same records, and those into tables."""
