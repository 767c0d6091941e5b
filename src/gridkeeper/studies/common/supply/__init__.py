"""What the studies of a case's units and branches share: criticality, adequacy and schedule."""
