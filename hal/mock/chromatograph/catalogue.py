"""Finds a method's recipe. Each module in `recipes` holds one, as RECIPE."""

import pkgutil
from functools import cache
from importlib import import_module

from hal.mock.chromatograph import recipes
from hal.mock.chromatograph.recipe import ExampleLaboratory, Mixture, Recipe, Values
from hal.mock.chromatograph.recipes import generic


def recipe_for(method_id: str) -> Recipe:
    return _recipes().get(method_id, generic.RECIPE)


def mixture(method_id: str, role: str, fields: Values, settings: Values | None = None) -> Mixture:
    return recipe_for(method_id).mix(role, fields, settings or {})


def example_laboratory(method_id: str) -> ExampleLaboratory:
    return recipe_for(method_id).example


@cache
def _recipes() -> dict[str, Recipe]:
    modules = (import_module(f"{recipes.__name__}.{found.name}") for found in pkgutil.iter_modules(recipes.__path__))
    return {module.RECIPE.method_id: module.RECIPE for module in modules}
