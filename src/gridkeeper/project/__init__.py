"""A project: a plain folder of inputs, study files and results. It knows nothing of browsers."""
