"""The errors that a user should see."""

from gridkeeper.problems import Problem, as_problem


class InputError(ValueError):
    """An input or a setting cannot be used.

    Attributes:
        problems: Every fault that was found. Each is a `Problem`, with its place and its remedy.
    """

    def __init__(self, *problems: Problem | str) -> None:
        super().__init__(*problems)
        self.problems = tuple(as_problem(one, "invalid_input") for one in problems)

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InterruptedRunError(RuntimeError):
    """The work stopped for a cause outside its inputs."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problem = problem


class CancelledError(Exception):
    """The caller stopped the study, by setting its `cancel` event. Nothing has been written."""
