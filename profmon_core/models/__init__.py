"""In-control models, and the standard form that every chart reads."""

from profmon_core.models.files import model_from_dict, model_to_dict, parse_model, read_model, write_model
from profmon_core.models.linear import LinearModel
from profmon_core.models.logistic import LogisticModel
from profmon_core.models.matching import Model

__all__ = [
    "LinearModel",
    "LogisticModel",
    "Model",
    "model_from_dict",
    "model_to_dict",
    "parse_model",
    "read_model",
    "write_model",
]
