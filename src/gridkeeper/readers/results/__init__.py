"""Result folders that Gridkeeper wrote."""
