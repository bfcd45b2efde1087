"""Parses the `NAME=COLUMN[:UNIT]` texts of `--map`."""

from collections.abc import Sequence
from dataclasses import dataclass

from nkf.diagnostics import did_you_mean, error, listed
from nkf.host.logs.channels import TIME_NAMES, Channel
from nkf.host.logs.headings import tidy

Component = tuple[Channel, int]


@dataclass(frozen=True)
class Choice:
    """One way to read the right-hand side of a `--map`, for one component."""

    names: tuple[str, ...]
    """What the column may be called."""
    unit: str
    only_with: str = ""
    """Another column that has to exist for this reading to be the right one."""


@dataclass(frozen=True)
class Redirection:
    option: str
    """As the user typed it, for messages."""
    choices: tuple[Choice, ...]
    """In order of preference. A column's name may itself hold a colon."""
    is_optional: bool = False
    """Whether it names a vector's stem, so that the log may lack this one component."""


@dataclass(frozen=True)
class Mapping:
    time: Redirection | None
    time_unit: str
    """From `t=:ms`, which leaves the time column to be found as usual."""
    components: dict[Component, Redirection]


def parse_mapping(texts: Sequence[str], channels: Sequence[Channel]) -> Mapping:
    targets = _targets(channels)
    time: Redirection | None = None
    time_unit = ""
    by_vector: dict[Component, Redirection] = {}
    by_component: dict[Component, Redirection] = {}
    for text in texts:
        option = f"--map {text}"
        name, _, source = map(tidy, text.partition("="))
        if not name or not source:
            raise error(
                f"{option} is not of the form NAME=COLUMN[:UNIT]",
                help="for example, --map gyro_z=gz:deg/s",
            )
        column, colon, unit = map(tidy, source.rpartition(":"))
        readings = [(source, "")] + ([(column or name, unit)] if colon and "," not in unit else [])
        if name in targets:
            components = targets[name]
            chosen = by_vector if len(components) > 1 else by_component
            earlier = chosen.get(components[0])
            chosen.update(_redirect(option, components, readings))
        elif name.lower() in TIME_NAMES:
            earlier = time
            time = Redirection(option, tuple(Choice((c,), u) for c, u in readings))
            time_unit = unit if colon and not column else ""
        else:
            known = ["time", *(channel.name for channel in channels if not channel.is_time)]
            raise error(
                f"{option}: nothing called '{name}' is read from the log",
                help=did_you_mean(name, [*known, *targets]) or f"the names are {listed(known)}",
            )
        if earlier:
            raise error(f"{earlier.option} and {option} both map '{name}'", help="keep one")
    return Mapping(None if time_unit else time, time_unit, by_vector | by_component)


def _targets(channels: Sequence[Channel]) -> dict[str, list[Component]]:
    """The components that each NAME stands for."""
    channels = [channel for channel in channels if not channel.is_time]
    whole = {c.name: [(c, index) for index in range(c.size)] for c in channels}
    single = {
        name: [(channel, index)]
        for channel in channels
        for index in range(channel.size)
        for name in channel.column_names(index)
    }
    return single | whole


def _redirect(
    option: str, components: list[Component], readings: list[tuple[str, str]]
) -> dict[Component, Redirection]:
    if len(components) == 1:
        return {components[0]: Redirection(option, tuple(Choice((c,), u) for c, u in readings))}
    channel = components[0][0]
    count = readings[-1][0].count(",") + 1
    if count not in (1, channel.size):
        raise error(
            f"{option} lists {count} columns, but '{channel.name}' has {channel.size} components",
            help="list one column for each component, or give the stem that their names share",
        )

    def choice(index: int, columns: str, unit: str) -> Choice:
        if count == 1:
            return Choice(channel.column_names(index, stem=columns), unit)
        names = [name.strip() for name in columns.split(",")]
        may_end_in_unit = (columns, unit) != readings[-1]
        return Choice((names[index],), unit, names[-1] if may_end_in_unit else "")

    return {
        (channel, index): Redirection(
            option, tuple(choice(index, *reading) for reading in readings), count == 1
        )
        for _, index in components
    }
