"""The ways in which the kit declines. Catch these by name: any other error is a bug."""


class Refusal(ValueError):
    """The input is bad, or the mathematics has no answer. The message gives the way out."""


class UnknownName(Refusal):
    """A formula or an option uses a name that was never declared."""


class NoFormula(Refusal):
    """The kit finds no closed form, though a number may exist."""


class StillBlank(Refusal, TypeError):
    """The `...` of an exercise has not been filled in."""


def shown_name(error: BaseException) -> str:
    """Return what to call an error on screen. To the manual, each refusal is a ValueError."""
    return "ValueError" if isinstance(error, Refusal) else type(error).__name__
