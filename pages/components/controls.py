"""Widgets that are bound to the address. A control's `name` is its URL parameter, and is kept for good."""

import datetime
import math
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from typing import Any, NamedTuple, TypeVar

import streamlit as st

from ...reports import text
from .address import NOTHING, Address, as_text
from .markdown import escape

_T = TypeVar("_T")


class Preset(NamedTuple):
    label: str
    values: Mapping[str, Any]
    """Defaults of the page's controls, by name."""


class _Nowhere:
    """Stands in for Streamlit, and draws nothing."""

    def __getattr__(self, name: str) -> Callable[..., None]:
        return lambda *args, **kwargs: None


class Controls:
    """Each method draws a widget where it is called. It returns the visitor's value, the preset's or `default`."""

    def __init__(self, page: str) -> None:
        self.address = Address.of(page)
        self.values: dict[str, Any] = {}
        """Every control drawn so far."""
        self.changed: dict[str, str] = {}
        """Those that differ from their default."""
        self.problems: list[str] = []
        self._defaults: dict[str, Any] = {}
        self._drawn = True

    @property
    def ui(self) -> Any:
        """Where the widgets go."""
        return st if self._drawn else _Nowhere()

    def unseen(self) -> "Controls":
        """A copy that gives the same values and draws nothing, to learn what a form holds before it is drawn."""
        other = deepcopy(self)
        other._drawn = False
        return other

    @property
    def parameters(self) -> dict[str, str]:
        """The page's address: what differs from its default, and the choices of controls that are out of sight."""
        return {name: given for name, given in self.address.chosen.items() if name not in self.values} | self.changed

    def preset(
        self, presets: Mapping[str, Preset], help: str = "A worked case to start from. It resets the controls."
    ) -> str:
        """The first is the default."""
        labels = {name: preset.label for name, preset in presets.items()}
        name = self.choice("preset", "Preset", labels, help=help, resets="")
        self._defaults = dict(presets[name].values)
        return name

    def apply(self, values: Mapping[str, Any], forget: str | None = None) -> None:
        """Set controls from a button's `on_click`. `forget` first drops the choices that start with it."""
        kept = {name: old for name, old in self.address.chosen.items() if forget is None or not name.startswith(forget)}
        self.address.replace(kept | {name: as_text(value) for name, value in values.items()})
        self.address.touched = True

    def default(self, name: str, fallback: _T) -> _T:
        return fallback if (value := self._defaults.get(name)) is None else value

    def read(self, name: str, default: _T, parse: Callable[[str], _T]) -> _T:
        """A control's value. `parse` raises `ValueError`, with the reason, for text that cannot be used."""
        value = default = self.default(name, default)
        if (given := self.address.chosen.get(name)) is not None:
            try:
                value = parse(given)
            except ValueError as error:
                self.problems.append(f"{name} = {given[:40]} is not used: it {error}")
                del self.address.chosen[name]
                self.address.generation += 1
        self.values[name] = value
        if as_text(value) != as_text(default):
            self.changed[name] = as_text(value)
        return value

    def bound(
        self, name: str, *identity: Any, convert: Callable[[Any], Any] = lambda value: value, resets: str | None = None
    ) -> dict[str, Any]:
        """The `key` and `on_change` of a widget that sets `name`. It is drawn afresh when `identity` changes."""
        key = f"{self.address.page}/{name}/{self.address.generation}/{as_text(identity)}"
        shown = as_text(self.values[name]) if name in self.values else None

        def changed() -> None:
            # After an interrupted run Streamlit reports every widget as changed, which must not reset anything.
            if as_text(value := convert(st.session_state[key])) != self.address.chosen.get(name, shown):
                self.address.choose(name, value, resets)

        return {"key": key, "on_change": changed}

    def number(
        self,
        name: str,
        label: str,
        default: float,
        *,
        help: str,
        slider: tuple[float, float, float] | None = None,
        stops: Sequence[float] | None = None,
        unit: str = "",
        accept: Callable[[float], float] | None = None,
        most: float = math.inf,
    ) -> Any:
        """A slider over (low, high, step) or over `stops`, or with neither a box. It is an int if `default` is.

        A link may go past the slider's ends only if `accept`, which raises `ValueError`, allows it. Values are held
        to `most`, for a limit that depends on other controls.
        """
        kind = int if isinstance(default, int) else float
        ends = (slider[:2] if slider else (stops[0], stops[-1])) if slider or stops else (-1e15, 1e15)  # type: ignore[index]

        def parse(given: str) -> float:
            value = _parse_number(given, kind)
            if accept:
                return accept(value)
            if not ends[0] <= value <= ends[1] and value != self.default(name, default):
                raise ValueError(f"must be between {ends[0]:,g} and {ends[1]:,g}.")
            return value

        value = self.values[name] = kind(min(self.read(name, default, parse), most))
        label = f"{label} ({unit})" if unit not in ("", "%") else label
        bound = self.bound(name, self.default(name, default), most, ends, convert=lambda new: kind(round(new, 12)))
        if stops:
            options = sorted({*(kind(min(stop, most)) for stop in stops), value})
            show = text.percent if unit == "%" else "{:,.10g}".format
            if len(options) > 1:
                self.ui.select_slider(label, options, value, format_func=show, help=help, **bound)
        elif slider:
            low, high, step = kind(min(slider[0], value)), kind(max(min(slider[1], most), value)), kind(slider[2])
            if low < high:
                self.ui.slider(label, low, high, value, step, "percent" if unit == "%" else "%g", help=help, **bound)
        else:
            self.ui.number_input(label, value=value, format="%d" if kind is int else "%.10g", help=help, **bound)
        return value

    def choice(
        self,
        name: str,
        label: str,
        options: Mapping[str, str],
        default: str | None = None,
        *,
        help: str,
        buttons: bool = False,
        resets: str | None = None,
    ) -> str:
        """One of `options`, which maps URL values to labels. `buttons` suits a few short ones.

        The controls whose names start with `resets` belong to this choice: changing it clears them, and the preset's
        values for them hold only with the preset's own choice.
        """

        def parse(given: str) -> str:
            if given not in options:
                raise ValueError(f"is not on offer here. Choose from: {', '.join(options)}.")
            return given

        preferred = self._defaults.get(name)
        if preferred not in options:
            self._defaults.pop(name, None)
        value = self.read(name, default if default in options else next(iter(options)), parse)
        assert value is not None
        if resets and preferred not in (None, value):
            self._defaults = {other: each for other, each in self._defaults.items() if not other.startswith(resets)}
        bound = self.bound(name, self.default(name, default), *options, resets=resets)
        if buttons:
            labels = {option: escape(shown) for option, shown in options.items()}
            self.ui.segmented_control(
                label, list(options), default=value, required=True, format_func=labels.__getitem__, help=help, **bound
            )
        else:
            self.ui.selectbox(label, list(options), list(options).index(value), options.__getitem__, help=help, **bound)
        return value

    def switch(self, name: str, label: str, default: bool = False, *, help: str) -> bool:
        def parse(given: str) -> bool:
            if given not in ("on", "off"):
                raise ValueError("must be on or off.")
            return given == "on"

        value = self.read(name, default, parse)
        self.ui.toggle(label, value, help=help, **self.bound(name, self.default(name, default)))
        return value

    def text(self, name: str, label: str, default: str = "", *, help: str, longest: int = 80) -> str:
        value = self.read(name, default, lambda given: given[:longest] or self.default(name, default))
        self.ui.text_input(label, value, max_chars=longest, help=help, **self.bound(name, self.default(name, default)))
        return value

    def numbers(self, name: str, label: str, default: Sequence[float], *, help: str) -> tuple[float, ...]:
        """A short list, typed with commas or spaces between."""

        def parse(given: str) -> tuple[float, ...]:
            return tuple(_parse_number(word, float) for word in given.replace(",", " ").replace(";", " ").split())

        values = self.read(name, tuple(map(float, default)), parse)
        shown = ", ".join(map(as_text, values))
        self.ui.text_input(label, shown, max_chars=4000, help=help, **self.bound(name, self.default(name, default)))
        return tuple(values)

    def date(self, name: str, label: str, default: datetime.date | None = None, *, help: str) -> datetime.date | None:
        first, last = datetime.date(1700, 1, 1), datetime.date(2200, 1, 1)

        def parse(given: str) -> datetime.date | None:
            try:
                return None if given == NOTHING else min(max(datetime.date.fromisoformat(given), first), last)
            except ValueError:
                raise ValueError("must be a date such as 2008-09-15.") from None

        value = self.read(name, default, parse)
        self.ui.date_input(label, value, first, last, format="YYYY-MM-DD", help=help, **self.bound(name))
        return value


def _parse_number(given: str, kind: type) -> float:
    try:
        value = int(given) if kind is int and given.isdecimal() and len(given) < 30 else float(given)
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or kind(value) != value:
        raise ValueError("must be a whole number." if kind is int else "must be a number.")
    return kind(value)
