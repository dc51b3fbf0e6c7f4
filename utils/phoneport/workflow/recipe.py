"""Recipes: YAML files checked against conf/schema.yaml and completed with its defaults.

Each file in conf/sections adds one top-level key, an experiment. A string with `format: path` must
exist and is read relative to the recipe; one with `format: corpus` must name a known corpus.
"""

import copy
import difflib
import math
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from phoneport.errors import InputError
from phoneport.formats.text.lines import NAME_THE_CODE_PAGE, read_text
from phoneport.workflow import ROOT
from phoneport.workflow.corpora.roles import misused_corpora

Recipe = dict[str, Any]
Keys = tuple[str | int, ...]
HOW_TO_WRITE = {"string": "Put it in quotes", "boolean": "Write true or false"}


def _conf(name: str) -> Any:
    return yaml.safe_load((ROOT / "conf" / name).read_text(encoding="utf-8"))


def public_corpora() -> dict[str, dict[str, Any]]:
    return dict(_conf("corpora.yaml"))


def section_names() -> list[str]:
    return sorted(path.stem for path in (ROOT / "conf/sections").glob("*.yaml"))


def find_recipe(name: str) -> Path:
    """A path, or the name of a file in recipes/."""
    bundled = {path.stem: path for path in (ROOT / "recipes").glob("*.yaml")}
    if Path(name).is_file():
        return Path(name)
    if name not in bundled:
        raise InputError("no such recipe", name, remedy=_suggest(name, bundled, "recipes"))
    return bundled[name]


def _suggest(word: str, known: Iterable[str], what: str) -> str:
    if close := difflib.get_close_matches(word, list(known), n=1):
        return f"Did you mean {close[0]!r}?"
    return f"Known {what}: {', '.join(sorted(known))}"


class _Loader(yaml.SafeLoader):
    """Refuses repeated keys, and reads keys, dates and the language code `no` as text."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if key.value in seen:
                    problem = f"{key.value!r} is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
                key.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)


def _number(loader: _Loader, node: yaml.ScalarNode) -> float | str:
    """YAML 1.1 would read 010 as 8 and 1:30 as 90. What is no plain number stays text."""
    text = loader.construct_scalar(node)
    with suppress(ValueError):
        number = int(text) if node.tag.endswith("int") else float(text)
        if abs(number) < math.inf:
            return number
    return text


_Loader.add_implicit_resolver(  # YAML 1.1 takes 1e-3 for text.
    "tag:yaml.org,2002:float", re.compile(r"\d+(\.\d*)?[eE][-+]?\d+$"), list("0123456789")
)
_Loader.add_constructor("tag:yaml.org,2002:int", _number)
_Loader.add_constructor("tag:yaml.org,2002:float", _number)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)
_Loader.add_constructor(
    "tag:yaml.org,2002:bool",
    lambda _, node: {"true": True, "false": False}.get(node.value.lower(), node.value),
)


@dataclass
class _Reader:
    path: Path
    text: str
    corpora: set[str] = field(default_factory=set)

    def parse(self) -> Any:
        try:
            return yaml.load(self.text, _Loader)
        except yaml.YAMLError as error:
            mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", error)
            line = mark.line + 1 if mark else None
            remedy = "Indent with spaces, not tabs" if "'\\t'" in str(problem) else ""
            raise InputError(f"is not valid YAML ({problem})", self.path, line, remedy) from None
        except (AttributeError, TypeError, RecursionError):
            cause = "is not valid YAML (a !!tag does not fit its value, or it is nested too deeply)"
            raise InputError(cause, self.path) from None

    def error(self, keys: Keys, cause: str, remedy: str = "") -> InputError:
        node, line = yaml.compose(self.text, _Loader), None
        for key in keys:
            pairs = node.value if isinstance(node, yaml.MappingNode) else []
            if found := [pair for pair in pairs if pair[0].value == key]:
                node, line = found[0][1], found[0][0].start_mark.line + 1
        place = ".".join(key for key in keys if isinstance(key, str))
        return InputError(f"{place}: {cause}" if place else cause, self.path, line, remedy)

    def validate(self, recipe: Any, schema: dict[str, Any]) -> None:
        errors = list(jsonschema.Draft202012Validator(schema).iter_errors(recipe))
        # A mistyped key also makes the right one missing; the typing error is the one to name.
        for error in errors:
            if error.validator == "additionalProperties":
                known = error.schema.get("properties", {})
                key = next(key for key in error.instance if key not in known)
                keys = (*error.absolute_path, key)
                raise self.error(keys, "unknown key", _suggest(key, known, "keys"))
        if errors:
            first = errors[0]
            mistyped = first.validator == "type" and isinstance(first.instance, str | int | float)
            remedy = HOW_TO_WRITE.get(str(first.validator_value), "") if mistyped else ""
            raise self.error(tuple(first.absolute_path), first.message, remedy)

    def complete(self, value: Any, schema: dict[str, Any], keys: Keys = ()) -> Any:
        """Fill in defaults, and check the paths and corpus names."""
        if isinstance(value, dict):
            known, other = schema.get("properties", {}), schema.get("additionalProperties") or {}
            defaults = {k: copy.deepcopy(s["default"]) for k, s in known.items() if "default" in s}
            return {
                key: self.complete(item, known.get(key, other), (*keys, key))
                for key, item in (defaults | value).items()
            }
        if isinstance(value, list):
            items = schema.get("items", {})
            return [self.complete(item, items, (*keys, n)) for n, item in enumerate(value)]
        if isinstance(value, float) and schema.get("type") == "integer":
            return int(value)  # The schema lets 2.0 pass.
        if isinstance(value, str) and schema.get("format") == "path":
            # The recipe was read in NFC, and names from macOS are often decomposed.
            names = (os.path.expanduser(unicodedata.normalize(f, value)) for f in ("NFC", "NFD"))
            paths = [self.path.absolute().parent / name for name in names]
            if (path := next(filter(os.path.exists, paths), None)) is None:
                remedy = "Paths start at the recipe's folder"
                raise self.error(keys, f"{os.path.normpath(paths[0])} does not exist", remedy)
            return str(path.resolve())
        if isinstance(value, str) and schema.get("format") == "corpus":
            known = self.corpora | set(schema.get("also", []))
            if value not in known:
                remedy = f"Describe it under `corpora:`, or use one of {', '.join(sorted(known))}"
                raise self.error(keys, f"unknown corpus {value!r}", remedy)
        return value


def load_recipe(path: Path) -> Recipe:
    """The recipe with every default filled in and every path absolute."""
    try:
        reader = _Reader(path, read_text(path))
    except InputError as error:  # `phoneport run` has no --encoding.
        remedy = error.remedy.replace(NAME_THE_CODE_PAGE, "Save it as UTF-8")
        raise InputError(error.cause, path, error.line, remedy) from None
    recipe, schema, sections = reader.parse(), _conf("schema.yaml"), section_names()
    if not isinstance(recipe, dict):
        raise InputError("is not a recipe: expected `key: value` lines", path)
    for name in sections:
        schema["properties"][name] = _conf(f"sections/{name}.yaml") if name in recipe else {}
        if name in recipe and recipe[name] is None:
            recipe[name] = {}
    reader.validate(recipe, schema)
    if not recipe.keys() & set(sections):
        raise InputError("names no experiment", path, remedy=f"Add one of: {', '.join(sections)}")
    reader.corpora = {*public_corpora(), *recipe.get("corpora", {})}
    recipe = {"name": path.stem, **reader.complete(recipe, schema)}
    for name in sections:
        for key in schema["properties"][name].get("needs", []):
            if not recipe[key]:
                raise reader.error((name,), f"needs `{key}:` at the top of the recipe")
    parts = {part for corpus in public_corpora().values() for part in corpus["parts"]}
    for part in recipe["folders"].keys() - parts:
        raise reader.error(("folders", part), "unknown key", _suggest(part, parts, "keys"))
    if len(recipe["sources"]) == 1 and recipe["sources"][0] in recipe["targets"]:
        raise reader.error(("sources",), "a target cannot be its own source", "Add another")
    for keys, cause, remedy in misused_corpora(recipe, public_corpora()):
        raise reader.error(keys, cause, remedy)
    return recipe


def named_paths(settings: Any) -> Iterator[str]:
    """The paths anywhere in a loaded recipe or a part of it."""
    if isinstance(settings, dict | list):
        for item in settings.values() if isinstance(settings, dict) else settings:
            yield from named_paths(item)
    elif isinstance(settings, str) and settings.startswith("/"):
        yield settings


def rule_files(recipe: Recipe) -> Iterator[Path]:
    """Each stage's rules.smk, then the files named after the recipe's experiments, in its order."""
    sections = section_names()
    for name in ["rules", *(key for key in recipe if key in sections)]:
        yield from sorted((ROOT / "steps").glob(f"*/{name}.smk"))


def needed_extras(recipe: Recipe) -> list[str]:
    sections = (_conf(f"sections/{name}.yaml") for name in section_names() if name in recipe)
    extras = [extra for section in sections for extra in section.get("extras", [])]
    if "encoder" in recipe.get("network", {}) or "teacher" in recipe.get("universal", {}):
        extras.append("pretrained")
    recognisers = recipe.get("phonetic_search", {}).get("recognisers", [])
    return [*extras, *(["sphinx"] if "sphinx" in recognisers else [])]
