"""One folder for each study, a registry of them, and what they have in common."""
