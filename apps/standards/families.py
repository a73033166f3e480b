"""The product families: each package here whose `family` module has a `FAMILY`."""

import pkgutil
from collections.abc import Mapping
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from apps import standards
from apps.standards.method import Family
from apps.text import InputError, Text


def _declared(package: str, module: str) -> Any:
    """`LOTS` of the package's `lots` module, and so on. None if it has no such module."""
    name = f"{package}.{module}"
    return getattr(import_module(name), module.upper()) if find_spec(name) else None


_PACKAGES = [
    found.name for found in pkgutil.iter_modules(standards.__path__, f"{standards.__name__}.") if found.ispkg
]
_FOUND = {package: family for package in _PACKAGES if (family := _declared(package, "family"))}
_PACKAGE_OF = {family.key: package for package, family in _FOUND.items()}
FAMILIES: Mapping[str, Family[Any]] = {family.key: family for family in _FOUND.values()}


def declared_by(family_key: str, module: str) -> Any:
    """What a family declares in one of its optional modules, or None."""
    return _declared(_PACKAGE_OF[family_key], module)


def by_edition(edition: str) -> Family[Any]:
    """The rules that a stored result names."""
    for family in FAMILIES.values():
        if family.edition == edition:
            return family
    raise InputError(
        Text(
            "This release of Tocsin does not have the edition of the rules named {edition}.",
            "此版本的 Tocsin 沒有名為 {edition} 的規則版本。",
        ).format(edition=edition)
    )
