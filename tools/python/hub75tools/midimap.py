# SPDX-License-Identifier: LGPL-2.1-or-later
"""Mapping files: which MIDI control sets which property. docs/midi.md defines the format."""
import codecs
import os
import re
import shlex
import stat
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from gi.repository import GObject, Gst

from hub75tools.midi import Message
from hub75tools.program import Refusal
from hub75tools.properties import Property

FORMAT = 1
MAX_BYTES = 1 << 18
SPREADSHEET_ERROR = re.compile(
    r"#(N/A|NV|N/[BD]|Н/Д|NAME\?|NOM\?|¿NOMBRE\?|¡?(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|ERROR|FIELD"
    r"|BEZUG|WERT|ZAHL|VALEUR|VALORE?|RIF|VERW|WAARDE|ЗНАЧ|ССЫЛКА|ДЕЛ/0)!)(?=[\s,;]|$)"
)
KINDS = ("cc", "note", "program")
# How many values each action takes.
ACTIONS = {"range": (2, 3), "choose": range(2, 129), "set": (1,), "hold": (2,), "next": range(129)}
EXAMPLE = "as in: cc 77 hub75sink.red-gain range 0 1"


@dataclass
class Rule:
    place: str  # the file and the line, for messages
    channel: int | None
    kind: str
    number: int
    element: str
    child: str
    property: str
    action: str
    values: list[str]

    def matches(self, message: Message) -> bool:
        return ((self.kind, self.number) == (message.kind, message.number)
                and self.channel in (None, message.channel))


def read_text(path: Path) -> str:
    """The file's text, whether it was saved as UTF-8, UTF-16 or Windows-1252."""
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode) or status.st_size > MAX_BYTES:
            raise Refusal(f"{path} is not an ordinary file of at most 256 KiB. Check the name.")
        raw = path.read_bytes()
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}. Check the name.") from None
    if raw.startswith(codecs.BOM_UTF16_LE) or raw[1:2] == b"\0":
        encodings = ["utf-16-le"]
    elif raw.startswith((codecs.BOM_UTF16_BE, b"\0")):
        encodings = ["utf-16-be"]
    else:
        encodings = ["utf-8", "cp1252"]
    for encoding in encodings:
        try:
            if "\0" not in (text := raw.decode(encoding)):
                return text.removeprefix("\ufeff")
        except UnicodeError:
            pass
    raise Refusal(f"{path} is not a text file. Save it as plain text in UTF-8.")


def split_words(line: str) -> list[str]:
    unquoted = re.sub('"[^"]*"', "", line)
    if cell := SPREADSHEET_ERROR.match("#" + unquoted.partition("#")[2]):
        raise Refusal(f"{cell[0]} is a spreadsheet's error, not a value. Mend that cell.")
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split, lexer.escape, lexer.quotes = True, "", '"'
    lexer.whitespace += "\xa0"
    try:
        return list(lexer)
    except ValueError:
        raise Refusal('A quotation is left open. End it with ".') from None


def whole_number(text: str, what: str, low: int, high: int) -> int:
    if not (text.isdecimal() and len(text) < 9 and low <= int(text) <= high):
        raise Refusal(f"'{text}' is not a {what}. Use {low} to {high}.")
    return int(text)


def read_rule(place: str, words: list[str]) -> Rule:
    channel = None
    if words[0].lower() == "channel" and len(words) > 1:
        channel, words = whole_number(words[1], "channel", 1, 16), words[2:]
    if len(words) < 4 or words[0].lower() not in KINDS or "." not in words[2]:
        raise Refusal("Give cc, note or program, its number, ELEMENT.PROPERTY and an action, "
                      f"{EXAMPLE}")
    kind, number, target, action, *values = words
    kind, action = kind.lower(), action.lower()
    if action not in ACTIONS or len(values) not in ACTIONS[action]:
        raise Refusal(f"'{' '.join(words[3:])}' is not an action. Use range LOW HIGH [POWER], "
                      "choose A B ..., set VALUE, hold DOWN UP or next [A B ...].")
    element, _, rest = target.rpartition(".")
    child, _, name = rest.rpartition("::")
    return Rule(place, channel, kind, whole_number(number, f"{kind} number", 0, 127), element,
                child, name, action, values)


def read_rules(path: Path) -> list[Rule]:
    rules, has_format = [], False
    for number, line in enumerate(read_text(path).splitlines(), 1):
        place = f"{path}, line {number}"
        try:
            words = split_words(line)
            if words and has_format:
                rules.append(read_rule(place, words))
            elif words:
                if len(words) != 2 or words[0].lower() != "format":
                    raise Refusal(f"A mapping file begins with the line 'format {FORMAT}'. Add it.")
                if whole_number(words[1], "format number", 1, 9999) > FORMAT:
                    raise Refusal(f"This is format {words[1]}, and this hub75-midi reads only up "
                                  f"to {FORMAT}. Install a newer gst-hub75.")
                has_format = True
        except Refusal as refusal:
            raise Refusal(f"{place}: {refusal}") from None
    if not rules:
        raise Refusal(f"{path} maps nothing. After 'format {FORMAT}', add lines {EXAMPLE}")
    return rules


def knob_position(value: int) -> float:
    """Scales a MIDI value to 0..1, so that a knob's centre, 64, is exactly one half."""
    return value / 128 if value <= 64 else (value - 1) / 126


def read_power(words: list[str]) -> float:
    try:
        if 0.1 <= (power := float(words[0]) if words else 1) <= 10:
            return power
    except ValueError:
        pass
    raise Refusal(f"'{words[0]}' is not a power. Use 0.1 to 10, with a point for decimals.")


def make_response(rule: Rule, target: Property) -> Callable[[int], Any]:
    """Returns a function from a control's value to the property's, or to None for no change."""
    if rule.action == "range":
        if not target.is_number:
            raise Refusal(f"{target} is not a number, so it has no range. Use choose or set.")
        low, high = map(target.read, rule.values[:2])
        power = read_power(rule.values[2:])
        # Taking the middle value keeps rounding errors from leaving the range.
        return lambda value: sorted(
            [low, low + (high - low) * knob_position(value) ** power, high])[1]

    values = [target.read(text) for text in rule.values] or list(target.choices.values())
    if not values:
        raise Refusal(f"{target} has no fixed choices. List its values after next.")
    if rule.action == "choose":
        return lambda value: values[value * len(values) // 128]
    if rule.action == "hold":
        return lambda value: values[not value]
    if rule.action == "set":
        return lambda value: values[0] if value else None

    last = -1

    def advance(value: int) -> Any:
        nonlocal last
        if not value:
            return None
        # Another control may have changed the property since the last press.
        if target.spec.flags & GObject.ParamFlags.READABLE and target.get() in values \
                and target.get() != values[last]:
            last = values.index(target.get())
        last = (last + 1) % len(values)
        return values[last]
    return advance


def find_owners(rule: Rule, pipeline: Gst.Bin) -> list[Gst.Object]:
    """Finds the element that the rule names, or else all elements of that kind."""
    elements = list_elements(pipeline)
    wanted = rule.element.lower()
    found = ([element for element in elements if element.get_name() == rule.element]
             or [element for element in elements if element.get_name().lower() == wanted]
             or [element for element in elements
                 if element.get_factory() and element.get_factory().get_name() == wanted])
    if not rule.child:
        return found
    children = [isinstance(element, Gst.ChildProxy) and element.get_child_by_name(rule.child)
                for element in found]
    if not all(children):
        raise Refusal(f"{rule.element} has no part called '{rule.child}'. Check the pipeline.")
    return children


def list_elements(container: Gst.Bin) -> list[Gst.Element]:
    found = list(container.children)
    for child in container.children:
        found += list_elements(child) if isinstance(child, Gst.Bin) else []
    return found


@dataclass
class Binding:
    rule: Rule
    target: Property
    respond: Callable[[int], Any]


def bind(rule: Rule, pipeline: Gst.Bin) -> list[Binding]:
    """Connects a rule to its properties. The list is empty if the pipeline lacks the element."""
    try:
        targets = [Property(owner, rule.property) for owner in find_owners(rule, pipeline)]
        for target in targets:
            flags = int(target.spec.flags)
            if (flags & (Gst.PARAM_MUTABLE_READY | Gst.PARAM_MUTABLE_PAUSED)
                    and not flags & Gst.PARAM_MUTABLE_PLAYING):
                raise Refusal(f"{target} cannot change while the pipeline runs. Set it in the "
                              "pipeline instead.")
        return [Binding(rule, target, make_response(rule, target)) for target in targets]
    except Refusal as refusal:
        raise Refusal(f"{rule.place}: {refusal}") from None
