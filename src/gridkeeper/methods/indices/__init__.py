"""The statistics behind the reliability indices of IEEE 1366."""
