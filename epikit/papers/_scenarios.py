"""A paper's named models."""

from collections.abc import Iterator, Mapping

from epikit.core.model import Model, checked_model, revised
from epikit.support.inputs import quote
from epikit.support.spelling import suggest


class Scenarios(Mapping[str, Model]):
    """Models by name: those `printed` in the paper, then those that are `ours`."""

    def __init__(
        self, title: str, *, printed: Mapping[str, Model], ours: Mapping[str, Model]
    ) -> None:
        titles = {name: name for name in printed} | {
            name: f"{name} (our scenario)" for name in ours
        }
        self._models = {
            name: revised(model, name=f"{title}: {titles[name]}")
            for name, model in {**printed, **ours}.items()
        }
        self._ours = list(ours)

    def __getitem__(self, name: str) -> Model:
        if name not in self._models:
            raise KeyError(f"There is no scenario {quote(name)}. {suggest(name, self._models)}")
        return self._models[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._models)

    def __len__(self) -> int:
        return len(self._models)

    def __repr__(self) -> str:
        printed = [name for name in self if name not in self._ours]
        return f"From the paper: {', '.join(printed)}. Ours: {', '.join(self._ours)}."


def parameters_of(model: Model, printed: Model, authors: str) -> dict[str, float]:
    """Return the parameters of `model` for a paper's formula, if it has the `printed` equations.

    A model whose noise has been taken away counts as having intensities of zero.
    """
    if (
        checked_model(model).drift != printed.drift
        or model.equations.jumps
        or (model.noise and model.diffusion != printed.diffusion)
    ):
        raise ValueError(
            f"{quote(model.name)} does not have the equations of {authors}, and this formula is "
            "for those alone. Start from the paper's scenarios, or use ek.growth_rate(model)."
        )
    values = dict(model.params)
    if not model.noise:
        values |= {x.name: 0.0 for x in printed.diffusion.free_symbols - printed.drift.free_symbols}
    for name in printed.params:
        if values[name] < 0:
            raise ValueError(f"{name} is {values[name]:g}, but the paper assumes zero or more.")
    return values
