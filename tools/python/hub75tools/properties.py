# SPDX-License-Identifier: LGPL-2.1-or-later
"""An element's property, with its values read from text and checked."""
import difflib
from typing import Any

from gi.repository import GObject, Gst

from hub75tools.program import Refusal

INTEGER = {GObject.TYPE_INT, GObject.TYPE_UINT, GObject.TYPE_LONG, GObject.TYPE_ULONG,
           GObject.TYPE_INT64, GObject.TYPE_UINT64}
FRACTIONAL = {GObject.TYPE_FLOAT, GObject.TYPE_DOUBLE}
BOOLEANS = {"false": False, "true": True, "no": False, "yes": True, "off": False, "on": True,
            "0": False, "1": True}


class Property:
    def __init__(self, owner: Gst.Object, name: str) -> None:
        writable = {spec.name: spec for spec in owner.list_properties()
                    if spec.flags & GObject.ParamFlags.WRITABLE
                    and not spec.flags & GObject.ParamFlags.CONSTRUCT_ONLY}
        self.name = name.lower().replace("_", "-")
        if self.name not in writable:
            nearest = difflib.get_close_matches(self.name, writable, 1, 0)[0]
            raise Refusal(f"{owner.get_name()} has no property '{name}' that can be set. Did you "
                          f"mean {nearest}?")
        self.owner, self.spec = owner, writable[self.name]
        self.kind = self.spec.value_type
        self.is_number = self.kind in INTEGER | FRACTIONAL
        # The values of an enum or a boolean, by name.
        self.choices: dict[str, Any] = {}
        if self.kind == GObject.TYPE_BOOLEAN:
            self.choices = {"false": False, "true": True}
        elif self.kind.is_a(GObject.TYPE_ENUM):
            # PyGObject 3.50 gives the default value as a plain int.
            values = type(self.get()).__enum_values__
            self.choices = {value.value_nick.lower(): number for number, value in values.items()}

    def __str__(self) -> str:
        return f"{self.owner.get_name()}.{self.name}"

    def read(self, text: str) -> Any:
        """The value that `text` stands for."""
        if self.choices:
            known = {str(value): value for value in self.choices.values()} | self.choices
            if self.kind == GObject.TYPE_BOOLEAN:
                known = BOOLEANS
            if text.lower() not in known:
                raise Refusal(f"{self} cannot be '{text}'. Use one of {', '.join(self.choices)}.")
            return known[text.lower()]
        if not self.is_number:
            return text
        try:
            base = 16 if "x" in text.lower() else 10
            number = float(text) if self.kind in FRACTIONAL else int(text, base)
            if self.spec.minimum <= number <= self.spec.maximum:
                return number
        except ValueError:
            pass
        form = "whole number" if self.kind in INTEGER else "number, with a point for decimals,"
        raise Refusal(f"{self} cannot be '{text}'. Use a {form} from {self.spec.minimum:.10g} to "
                      f"{self.spec.maximum:.10g}.")

    def get(self) -> Any:
        return self.owner.get_property(self.name)

    def set(self, value: Any) -> None:
        if isinstance(value, str) and self.kind != GObject.TYPE_STRING:
            Gst.util_set_object_arg(self.owner, self.name, value)  # caps, flags and the like
        else:
            self.owner.set_property(self.name, round(value) if self.kind in INTEGER else value)

    def show(self) -> str:
        value = self.get()
        names = [name for name, choice in self.choices.items() if choice == value]
        return names[0] if names else f"{value:g}" if self.kind in FRACTIONAL else str(value)
