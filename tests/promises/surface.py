"""Prints a line for each thing that a program may rely on. Any version of comoga can run it."""

import inspect
from dataclasses import fields, is_dataclass

import typer.main

import comoga
from comoga.cli.main import app


def arguments(name, function):
    yield name
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {parameter.name} in place {place}"
        if parameter.kind is not parameter.VAR_KEYWORD:
            yield f"{name} takes {parameter.name}"
        if parameter.default is parameter.empty:
            yield f"{name} needs {parameter.name}" * (parameter.kind is not parameter.VAR_KEYWORD)
        elif isinstance(parameter.default, int | float | str | None):
            yield f"{name} has {parameter.name}={parameter.default!r}"


def members(name, thing):
    yield name
    if inspect.isfunction(thing):
        yield from arguments(name, thing)
    elif inspect.isclass(thing):
        own = [field.name for field in fields(thing)] if is_dataclass(thing) else []
        yield from (f"{name}.{field}" for field in (*own, *getattr(thing, "model_fields", ())))
        for base in (base for base in thing.__mro__ if base.__module__.startswith("comoga")):
            for key in vars(base):
                if (key == "__init__" and not own) or not key.startswith(("_", "model_")):
                    yield from members(f"{name}.{key}", getattr(thing, key, None))


def options(name, command):
    yield name
    yield from (
        f"{name} {flag}" for parameter in command.params for flag in parameter.opts + parameter.secondary_opts
    )
    for key, below in getattr(command, "commands", {}).items():
        yield from options(f"{name} {key}", below)


if __name__ == "__main__":
    print(comoga.__file__)
    for public in comoga.__all__:
        print(*members(public, getattr(comoga, public)), sep="\n")
    print(*options("comoga", typer.main.get_command(app)), sep="\n")
