"""Forms that are made from the declarations of settings."""
