"""A laboratory's own method: a compound table with external standard, internal standard or area percent."""

from methods.custom.definition import DEFINITION_FIELDS
from methods.custom.method import OwnMethod, build_method

__all__ = ["DEFINITION_FIELDS", "OwnMethod", "build_method"]
