"""What a file leaves open. The dialog asks it in place; the command and Python name the option."""

from collections.abc import Mapping

from calp_gui.model.errors import InputError

Answer = str | Mapping[str, str]  # the value of a field of `ReadOptions`, or entries to add to it


class ImportQuestion(InputError):
    def __init__(self, asked: str, option: str, choices: Mapping[str, Answer], key: str = "") -> None:
        """`choices` go by their titles. With a `key`, they are examples of what may be typed for it."""
        super().__init__(asked)
        self.asked, self.option, self.choices, self.key = asked, option, choices, key

    @classmethod
    def typed(cls, asked: str, option: str, key: str, examples: list[str]) -> "ImportQuestion":
        return cls(asked, option, {example: {key: example} for example in examples}, key)


def located(place: str, error: InputError) -> InputError:
    """The same error or question, with the cell, line or sheet that it is about."""
    error.args = (f"{place}: {error}",) if place else error.args
    return error
