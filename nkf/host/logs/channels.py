"""What a caller asks of a log, and the column names that answer to it."""

from dataclasses import dataclass

from nkf.dimension import TIME, Dimension

TIME_NAMES = ("t", "time", "timestamp")

_AXES = {2: "xy", 3: "xyz", 4: "wxyz"}


@dataclass(frozen=True)
class Channel:
    """A quantity that the caller would like to read."""

    name: str
    dimension: Dimension
    """In SI units; angles are dimensionless."""
    size: int = 1
    unit: str = ""
    """How messages spell the unit, such as `rad/s`."""
    erasures: tuple[float, ...] = ()
    """Values, in SI units, that the caller takes as no value."""

    @property
    def is_time(self) -> bool:
        """Whether it reads the time column. A temperature called `t` does not."""
        return self.name in TIME_NAMES and self.dimension == TIME and self.size == 1

    def column_names(self, component: int, stem: str | None = None) -> tuple[str, ...]:
        """The names that a component's column may have, the usual one first."""
        stem = stem or self.name
        if self.size == 1:
            return (stem, f"{stem}_0")
        axis = _AXES.get(self.size, "")[component : component + 1]
        return (f"{stem}_{component}", *(f"{stem}_{letter}" for letter in axis))
