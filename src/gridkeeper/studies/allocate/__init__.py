"""Which parts to harden?"""
