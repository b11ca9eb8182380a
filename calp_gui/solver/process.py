"""What the solver knows of the program that runs it. Light to import."""


class Process:
    is_brief = False  # a command, which may end before loading numba would pay
