"""The life models, by name."""

from ..doubt import InputError
from .protocol import LifeModel
from .weibull_field import WeibullField

DEFAULT_MODEL = "weibull-field"
MODELS: dict[str, LifeModel] = {model.name: model for model in [WeibullField()]}


def life_model(name: str | None) -> LifeModel:
    try:
        return MODELS[name or DEFAULT_MODEL]
    except KeyError:
        raise InputError(f"unknown life model '{name}'; there are: {', '.join(MODELS)}") from None
