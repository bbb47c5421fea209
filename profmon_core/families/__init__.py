"""The kinds of profile: one folder each, behind `Family` and `Model`."""

from profmon_core.families.base.model import Model, draw_profiles
from profmon_core.families.base.parameters import Parameter
from profmon_core.families.model_files import model_from_dict, model_to_dict, read_model
from profmon_core.families.registry import family_of

__all__ = [
    "Model",
    "Parameter",
    "draw_profiles",
    "family_of",
    "model_from_dict",
    "model_to_dict",
    "read_model",
]
