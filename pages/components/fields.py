"""Controls made from the engine's input models, whose fields carry the label, range, unit and help."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import create_model

from ...engine.inputs import InputError, Inputs
from .address import NOTHING
from .controls import Controls

_UNSET: Any = object()


def _parts(annotation: Any) -> list[Any]:
    """The annotation and everything inside it."""
    inner = (
        ()
        if get_origin(annotation) is Literal
        else get_args(annotation)[: 1 if get_origin(annotation) is Annotated else None]
    )
    return [annotation, *(part for each in inner for part in _parts(each))]


def described(model: type[Inputs], name: str) -> Any:
    """What holds a field's title, help and unit: the field, or the type inside it if it is optional."""
    info = model.model_fields[name]
    inner = (each for part in _parts(info.annotation) if get_origin(part) is Annotated for each in part.__metadata__)
    return next((each for each in (info, *inner) if getattr(each, "title", None)), info)


@cache
def _alone(model: type[Inputs], name: str) -> type[Inputs]:
    """A model with that one field, to check a value before the others are known."""
    info = model.model_fields[name]
    definition: dict[str, Any] = {name: (info.annotation, info)}
    return create_model(model.__name__, __base__=Inputs, **definition)


def _acceptor(
    model: type[Inputs], name: str, wrap: Callable[[float], Any] = lambda value: value
) -> Callable[[float], float]:
    def accept(value: float) -> float:
        try:
            _alone(model, name)(**{name: wrap(value)})
        except InputError as error:
            raise ValueError(error.reason) from None
        return value

    return accept


def field(
    controls: Controls,
    model: type[Inputs],
    name: str,
    prefix: str = "",
    default: Any = _UNSET,
    *,
    required: bool = False,
    key: str = "",
    **overrides: Any,
) -> Any:
    """The control of `model`'s field, bound to the URL parameter `key`, or else `prefix + name`.

    An optional field gets a switch before its slider, unless it is `required` here. `overrides` replace the field's
    `label`, `help`, `slider` or `stops`, or go to the control.
    """
    info, key = model.model_fields[name], key or prefix + name
    parts = _parts(info.annotation)
    spec = described(model, name)
    extra = spec.json_schema_extra
    optional = type(None) in parts and not required
    if default is _UNSET:
        default = extra["example"] if info.is_required() or (info.default is None and not optional) else info.default
    label, help = overrides.pop("label", spec.title), overrides.pop("help", spec.description)

    if literal := next((part for part in parts if get_origin(part) is Literal), None):
        options = overrides.pop("options", {each: each.replace("-", " ").capitalize() for each in get_args(literal)})
        return controls.choice(key, label, options, default, help=help, **overrides)
    if bool in parts:
        return controls.switch(key, label, default, help=help)
    if optional:
        start = default or controls.default(key, None) or overrides.pop("example", extra["example"])
        if not _is_set(controls, key, label, help, default, start):
            return None
    if "slider" not in overrides and "stops" not in overrides:
        overrides |= {"slider": extra["slider"], "stops": extra["stops"]}
    overrides.pop("example", None)
    value = start if optional else default
    if any(get_origin(part) is tuple and Ellipsis in get_args(part) for part in parts):
        return controls.numbers(key, label, value, help=help) or None
    number = {"help": help, "unit": extra["unit"], **overrides}
    if isinstance(value, tuple):
        accept = _acceptor(model, name, lambda each: (each,) * len(value))
        return tuple(
            controls.number(f"{key}{n}", f"{label} {n}", float(each), accept=accept, **number)
            for n, each in enumerate(value, 1)
        )
    found = controls.number(
        key, label, (int if int in parts else float)(value), accept=_acceptor(model, name), **number
    )
    if optional and key in controls.address.chosen:
        # The value also says that the switch is on, so it stays in the address even at its default.
        controls.changed[key] = controls.address.chosen[key]
    return found


def _is_set(controls: Controls, key: str, label: str, help: str, default: Any, start: Any) -> bool:
    """The switch of an optional field. It shares the field's URL parameter, which reads "none" when it is off."""
    usual = controls.default(key, default) is not None
    given = controls.address.chosen.get(key)
    on = usual if given is None else given != NOTHING
    start = given if on and given else start
    controls.values[key] = start if on else None
    controls.ui.toggle(
        f"Set {label[0].lower()}{label[1:]}",
        on,
        help=help,
        **controls.bound(key, "switch", usual, convert=lambda on: start if on else None),
    )
    if usual and not on:
        controls.changed[key] = NOTHING
    return on


def fields(controls: Controls, model: type[Inputs], names: Iterable[str], prefix: str = "") -> dict[str, Any]:
    """Several fields with their own defaults, as keyword arguments for `model`."""
    return {name: field(controls, model, name, prefix) for name in names}
