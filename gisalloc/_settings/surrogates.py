"""The project file's ``[land]`` and ``[[surrogates]]`` sections."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gisalloc._allocation.surrogates.from_wells import WellSurrogate
from gisalloc._reading.layers.features import Condition, Value
from gisalloc._reading.layers.layer_files import with_sidecars
from gisalloc._reading.section import Section, SourceSection
from gisalloc._reading.source import Source

Paths = str | list[str]
Code = Annotated[int, Field(ge=1, le=999_999)]
Weight = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Measure = Literal[
    "wells",
    "active_wells",
    "spuds",
    "feet_drilled",
    "completions",
    "oil_bbl",
    "gas_mcf",
    "water_bbl",
]
WellType = Literal["oil", "gas", "cbm", "other"]
Direction = Literal["vertical", "directional", "horizontal", "unknown"]


class RangeSection(Section):
    """A filter's ``{ min = 1, max = 5 }`` or ``{ exclude = ["X"] }``."""

    min: float | None = None
    max: float | None = None
    exclude: list[Value] = []  # noqa: RUF012


Filter = dict[str, Value | list[Value] | RangeSection]


def conditions(filter: Filter) -> dict[str, Condition]:
    """Return what a filter asks of each attribute."""
    return {
        name: Condition(least=rule.min, most=rule.max, exclude=rule.exclude)
        if isinstance(rule, RangeSection)
        else Condition(among=rule if isinstance(rule, list) else [rule])
        for name, rule in filter.items()
    }


def _check_keys(section: Section, ways: dict[str, tuple[str, ...]], always: set[str]) -> None:
    """Require exactly one of the ``ways``, and only the keys that go with it."""
    given = section.model_dump(exclude_defaults=True).keys() - always
    chosen = [way for way in ways if way in given]
    if len(chosen) != 1:
        raise ValueError(f"needs exactly one of {', '.join(ways)}")
    if stray := sorted(given - {chosen[0], *ways[chosen[0]]}):
        raise ValueError(f"{stray[0]} does not go with {chosen[0]}")


class LandSection(Section):
    """What makes 400 rural: urban polygons, land cover classes, or the user's own file."""

    urban_areas: Paths | None = None
    land_cover: str | None = None
    surrogate_file: Paths | None = None
    exclude_classes: list[int] = []  # noqa: RUF012
    filter: Filter = {}  # noqa: RUF012
    member: str | None = None
    sheet: str | None = None
    crs: str | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        ways = {
            "urban_areas": ("filter", "member", "sheet", "crs"),
            "land_cover": ("exclude_classes", "crs"),
            "surrogate_file": ("member",),
        }
        _check_keys(self, ways, set())
        if self.land_cover is not None and not self.exclude_classes:
            raise ValueError(
                "land_cover needs exclude_classes: the classes that are not rural land"
            )
        return self

    def source(self, folder: Path) -> Source:
        """Return the one input, for a project file in ``folder``."""
        path = self.urban_areas or self.land_cover or self.surrogate_file or []
        return Source(
            path, member=self.member, sheet=self.sheet, crs=self.crs, folder=folder, section="land"
        )

    def files(self, folder: Path) -> list[Path]:
        """Return every file that is read."""
        return with_sidecars(self.source(folder).files())


class SurrogateSection(SourceSection):
    """One more surrogate: from a layer or raster, from the wells, from a file, or from others."""

    code: Code
    description: str = ""
    filter: Filter = {}  # noqa: RUF012
    weight: str | None = None
    classes: list[int] = []  # noqa: RUF012
    measure: Measure | None = None
    types: Annotated[list[WellType], Field(min_length=1)] | None = None
    directions: Annotated[list[Direction], Field(min_length=1)] | None = None
    surrogate_file: Paths | None = None
    merge: dict[Code, Weight] = {}  # noqa: RUF012
    fill: list[Code] = []  # noqa: RUF012

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        of_layers = ("filter", "weight", "member", "sheet", "columns", "decimal")
        ways = {
            "path": ("crs", "classes", *(() if self.classes else of_layers)),
            "measure": ("types", "directions"),
            "surrogate_file": ("member",),
            "merge": (),
        }
        _check_keys(self, ways, {"code", "description", "fill"})
        return self

    @property
    def title(self) -> str:
        """The description, or one made of the code."""
        return self.description or f"Surrogate {self.code}"

    def well_surrogate(self) -> WellSurrogate | None:
        """Return the definition, if this is a surrogate of the wells."""
        if self.measure is None:
            return None
        return WellSurrogate(
            code=self.code,
            description=self.title,
            measure=self.measure,
            types=tuple(self.types) if self.types else None,
            directions=tuple(self.directions) if self.directions else None,
        )

    def input(self, folder: Path) -> Source:
        """Return the layer, raster or surrogate file."""
        section = self.model_copy(update={"path": self.surrogate_file or self.path})
        return section.source(folder, "[surrogates]")

    def files(self, folder: Path) -> list[Path]:
        """Return every file that is read."""
        return [] if self.measure or self.merge else with_sidecars(self.input(folder).files())
