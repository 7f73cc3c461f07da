"""Every name, argument and flag in the release's surface.json keeps working."""

import ast
import inspect
import json
import pkgutil
import re
from inspect import Parameter
from pathlib import Path

import pytest

from penmath.decoding import Decoder
from penmath_app.cli import parse_command

SURFACE = json.loads((Path(__file__).parent / "7c796dd" / "surface.json").read_text("utf-8"))
NAMES = SURFACE["names"] | SURFACE["returned_types"]
COMMANDS = {name: command for name, command in SURFACE["commands"].items() if name}

EXAMPLES = {
    "AugmentedExpression": lambda make: make("a*"),
    "Decoder": lambda make: make("a", "a"),
    "Decoding": lambda _: Decoder("a", "a").decode([[-0.1, -2.0]]),
    "Matcher": lambda make: make("a"),
    "SampleStore": lambda make: make(),
    "TaughtGrader": lambda make: make(),
}
"""For the classes whose attributes show only on an instance."""

OPERANDS = {
    "recognize": ["a", "b"],
    "evaluate": ["a", "b"],
    "compute": ["a"],
    "train": ["all"],
    "decode": ["a", "b"],
    "match": ["pattern", "a", "b"],
    "learn": ["a"],
    "lattice": ["a"],
}
LATTICE_LANGUAGES = ("--regex", "--grammar", "--vocabulary")
EXAMPLE_VALUES = {
    None: [[]],
    "[VARIABLE]": [[], ["x"]],
    "K|any": [["2"], ["any"]],
    "I,D,S": [["1,2,3"]],
    "first|last|N": [["first"], ["last"], ["2"]],
    "NAME=FILE": [["name=file"]],
    "NAME|FILE": [["math"], ["own.grammar"]],
    "SHARE": [["0.5"]],
}


def broken_calls(released, function):
    """The ways in which a call that suited the `released` signature would fail, or mean something else."""
    arguments = ast.parse(f"def f{released.replace('<factory>', '...')}: pass").body[0].args
    now = inspect.signature(function).parameters
    by_position = [
        name for name in now if name != "self" and now[name].kind == Parameter.POSITIONAL_OR_KEYWORD
    ]
    old_by_position = [argument.arg for argument in arguments.args if argument.arg != "self"]
    if any(name.startswith("_") for name in old_by_position):
        return []  # Only penmath itself could call it.

    faults = []
    if by_position[: len(old_by_position)] != old_by_position:
        faults.append(f"{old_by_position} no longer come first")
    defaults = dict(zip(reversed(old_by_position), reversed(arguments.defaults), strict=False))
    defaults |= {
        old.arg: value for old, value in zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
    }
    for name, default in defaults.items():
        if name not in now:
            faults.append(f"{name} is gone")
        elif default is not None and not is_same_default(default, now[name].default):
            faults.append(f"{name} no longer defaults to {ast.unparse(default)}")
    known = {"self", *old_by_position, *defaults}
    for name, each in now.items():
        gathers = each.kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
        if name not in known and each.default is Parameter.empty and not gathers:
            faults.append(f"{name} is new and required")
    if arguments.vararg and all(each.kind != Parameter.VAR_POSITIONAL for each in now.values()):
        faults.append(f"*{arguments.vararg.arg} is gone")
    return faults


def is_same_default(released, default):
    written = ast.unparse(released)
    return default is not Parameter.empty if written == "..." else written == repr(default)


@pytest.mark.parametrize(
    ("function", "fault"),
    [
        (lambda a, b=1, new=0, *, c=2, newer=0: 0, None),
        (lambda b, a=1, *, c=2: 0, "no longer come first"),
        (lambda a, *, b=1, c=2: 0, "no longer come first"),
        (lambda a, b=1: 0, "c is gone"),
        (lambda a, b, *, c=2: 0, "b no longer defaults"),
        (lambda a, b=1, *, c=3: 0, "c no longer defaults"),
        (lambda a, b=1, *, c=2, d: 0, "d is new and required"),
    ],
)
def test_the_comparison_allows_additions_and_nothing_else(function, fault):
    faults = broken_calls("(a: int, b: int = 1, *, c: int = 2) -> None", function)
    assert fault in "\n".join(faults) if fault else faults == []


@pytest.mark.parametrize("name", NAMES)
def test_a_name_takes_the_same_arguments_and_has_its_attributes(name):
    released, found = NAMES[name], pkgutil.resolve_name(name)
    assert inspect.isclass(found) == (released["kind"] == "class")
    if released["signature"]:
        assert broken_calls(released["signature"], found) == []
    example = EXAMPLES[found.__name__](found) if found.__name__ in EXAMPLES else found
    present = {*dir(example), *getattr(found, "__dataclass_fields__", ())}
    for attribute, form in released.get("attributes", {}).items():
        assert attribute in present
        if form["kind"] == "method":
            assert broken_calls(form["signature"], getattr(found, attribute)) == [], attribute


@pytest.mark.parametrize("name", [name for name in NAMES if "__all__" in NAMES[name].get("source", ())])
def test_a_name_is_still_exported(name):
    module, _, attribute = name.rpartition(".")
    assert attribute in pkgutil.resolve_name(module).__all__


def example_values(placeholder):
    if choices := re.fullmatch(r"\{(.*)\}", placeholder or ""):
        return [[choice] for choice in choices[1].split(",")]
    return EXAMPLE_VALUES.get(placeholder, [["2"]])


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_takes_each_flag_with_each_value(name):
    for flag, placeholder in COMMANDS[name]["flags"].items():
        if flag in ("-h", "--help"):
            continue
        language = ["--regex", "a"] if name == "lattice" and flag not in LATTICE_LANGUAGES else []
        for value in example_values(placeholder):
            parse_command(name, [*OPERANDS[name], *language, flag, *value])  # It exits if it cannot.


def test_train_takes_each_model():
    for (model,) in example_values(COMMANDS["train"]["usage"].split()[-1]):
        parse_command("train", [model])


@pytest.mark.parametrize("name", SURFACE["commands"])
@pytest.mark.parametrize("flag", ["-h", "--help"])
def test_a_command_gives_help(name, flag, penmath_command):
    status, shown, _ = penmath_command(*name.split(), flag)
    assert (status, shown.startswith(f"usage: penmath {name}")) == (0, True)


def test_the_program_gives_its_version(penmath_command):
    status, shown, _ = penmath_command("--version")
    assert (status, bool(re.fullmatch(r"penmath \d+\.\d+\S*\n", shown))) == (0, True)
