"""Networks as a utility's own systems export them: GIS layers, CIM and CYME."""
