"""What reliability will this radial network give, and which sections cost most?"""
