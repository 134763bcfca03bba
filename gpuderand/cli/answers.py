"""An answer file from any program, as the arrays that a check needs."""

import re
from dataclasses import dataclass, replace

import numpy as np

from gpuderand.backends import Array
from gpuderand.cli import console
from gpuderand.cli.side_files import ANY, LABEL, Table, align, parse_table, read_text
from gpuderand.errors import InputError, VerificationError
from gpuderand.io.reading import naming_errors
from gpuderand.labels import Labels

_ONE_LINE_OF_INTEGERS = re.compile(rb"\s*+-?[0-9]++(?:[ \t,]++-?[0-9]++)++\s*+")


@dataclass(frozen=True)
class AnswerFile:
    """``layout`` is ``labels``, ``values``, ``pace``, or ``None`` to tell it from the content."""

    path: str
    naming: Labels
    layout: str | None = None

    def mask(self) -> Array:
        """A set of vertices or elements."""
        with naming_errors(self.path):
            text = read_text(self.path)
            if self.naming.are_integers and _ONE_LINE_OF_INTEGERS.fullmatch(text):
                text = re.sub(rb"[ \t,]+", b"\n", text)
            layout = self.layout or self._set_layout(text)
            if layout == "values":
                table = self._one_for_each(parse_table(text, Labels(0), (ANY,)))
                flags = table.numbers(0)
                table.refuse(0, (flags != 0) & (flags != 1), "the value", "is neither 0 nor 1")
                return flags == 1
            table = parse_table(text, self.naming, (LABEL,))
            mask = np.zeros(self.naming.count, bool)
            mask[(_without_count(table) if layout == "pace" else table).labels(0)] = True
            return mask

    def _set_layout(self, text: bytes) -> str:
        # No list of labels repeats itself like this.
        flags = re.fullmatch(rb"(?:\s*+[01]\s){3,}+\s*+", text)
        if flags and len(text.split()) == self.naming.count:
            return "values"
        if not self.naming.are_integers:
            return "labels"
        records = parse_table(text, self.naming, (LABEL,)).records
        if not len(records) or not records.are_integers(records.column(0)):
            return "labels"
        numbers = records.values[records.column(0)]
        is_label = self.naming.count and self.naming.name(0) <= numbers[0]
        if numbers[0] != len(numbers) - 1 or (is_label and (np.diff(numbers) > 0).all()):
            return "labels"
        console.notice(
            f"{self.path}: its first number counts the others, as in a PACE solution; "
            "if it is a label, give --layout labels"
        )
        return "pace"

    def mates(self) -> Array:
        """A matching, as each vertex's partner or -1. A pair may come in both directions."""
        with naming_errors(self.path):
            if self.layout not in (None, "labels"):
                raise InputError("a matching has only the layout labels: one pair a line")
            table = parse_table(read_text(self.path), self.naming, (LABEL, LABEL))
            sources, targets = table.labels(0), table.labels(1)
        mate = np.full(self.naming.count, -1, np.int32)
        ends, partners = np.concatenate([sources, targets]), np.concatenate([targets, sources])
        mate[ends] = partners
        if (twice := mate[ends] != partners).any():
            label = self.naming.name(ends[twice.argmax()])
            raise VerificationError(f"vertex {label!r} is in two pairs", label)
        return mate

    def classes(self) -> Array:
        """A colour for each vertex, renumbered from 0."""
        layouts = {"labels": (LABEL, ANY), "values": (ANY,)}
        shapes = [shape for layout, shape in layouts.items() if self.layout in (None, layout)]
        with naming_errors(self.path):
            if not shapes:
                raise InputError("a colouring has only the layouts labels and values")
            table = parse_table(read_text(self.path), self.naming, *shapes)
            if len(table.positions) == 1:
                colors = self._one_for_each(table).distinct(0)[1]
                # Read as colours, a bare list of the vertices would always pass.
                are_labels = colors.max(initial=0) + 1 == len(colors) > 1 and self.layout is None
                if are_labels and table.labels(0, lenient=True).min() >= 0:
                    raise InputError("it lists vertices; if they are colours, give --layout values")
                return colors
            colors, given = align(table, table.labels(0), table.distinct(1)[1])
        if not given.all():
            label = self.naming.name(given.argmin())
            raise VerificationError(f"vertex {label!r} has no colour", label)
        return colors

    def _one_for_each(self, table: Table) -> Table:
        if len(table.records) != self.naming.count:
            raise InputError(
                f"it has {len(table.records):,} values for {self.naming.count:,} labels"
            )
        return table


def _without_count(table: Table) -> Table:
    count = replace(table, records=table.records[:1]).numbers(0)
    rest = table.records[1:]
    if count.tolist() != [len(rest)]:
        raise InputError(f"its first line must count the {len(rest):,} labels that follow")
    return replace(table, records=rest)
