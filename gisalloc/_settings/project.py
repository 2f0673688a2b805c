"""The project file."""

from __future__ import annotations

import difflib
import tomllib
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, Field, PrivateAttr, ValidationError, create_model

from gisalloc._base.display import Displayed, Glance
from gisalloc._base.errors import InputError
from gisalloc._base.types import FilePath
from gisalloc._base.wording import first_few
from gisalloc._emissions.categories.contract import CategorySection, registry
from gisalloc._reading.files import read_text
from gisalloc._reading.section import FileSection, Section, SourceSection, Year
from gisalloc._settings.grids import GridSection
from gisalloc._settings.growth import GrowthSection
from gisalloc._settings.hourly import HourlySection, SpeciationSection, hourly_problems
from gisalloc._settings.output import DeliverableKeys
from gisalloc._settings.scenarios import Scenarios
from gisalloc._settings.surrogates import LandSection, SurrogateSection
from gisalloc._settings.wells import ProductionEntries, WellEntries

FILE_NAME = "gisalloc.toml"
FORMAT = 1


class BoundarySection(SourceSection):
    """A polygon layer."""

    id: str | None = None


class SmokeSection(Section):
    """How the user runs SMOKE."""

    agref: str | None = None
    day_of_month_profiles: bool = False
    monthly_columns: bool = False


class OutputSection(DeliverableKeys):
    """Where results go, and which optional ones are written."""

    netcdf_compress: bool = False
    netcdf_pollutants: list[str] | None = Field(default=None, min_length=1)
    netcdf_months: list[Annotated[int, Field(ge=1, le=12)]] | None = None
    netcdf_grids: list[str] | None = Field(default=None, min_length=1)
    folder: str = Field(default="out", min_length=1)
    report: bool = True
    geopackage: bool | None = None
    netcdf: bool = False
    geotiff: bool = False
    well_positions: bool = False
    well_emissions: bool = False
    by_scc: bool = False


if typing.TYPE_CHECKING:
    _CategorySections = Section
else:
    _fields = {name: (category.section | None, None) for name, category in registry().items()}
    _CategorySections = create_model("CategorySections", __base__=Section, **_fields)


class Project(Displayed, _CategorySections):
    """A checked project file. Make one with ``load_project``.

    Each section is an attribute, as is that of each source category; one that is absent is None.

    Attributes
    ----------
    format, year
        The file's format, and the year of the wells' activity.
    wells, production, counties, tracts, inventory
        The input files, and how to read them.
    grids, land, surrogates
        The modelling grids, surrogate 400, and further surrogates.
    growth, scenarios
        Other years, and the project again with controls or other parameters.
    tables
        The files that replace parameter tables, by the table's name.
    smoke, hourly, speciation, output
        What is written, and where.
    """

    format: int
    year: Year
    wells: WellEntries = None
    production: ProductionEntries = None
    counties: BoundarySection | None = None
    tracts: BoundarySection | None = None
    grids: list[GridSection] = Field(default_factory=list)
    inventory: FileSection | None = None
    growth: GrowthSection | None = None
    scenarios: Scenarios = Field(default_factory=list)
    land: LandSection | None = None
    surrogates: list[SurrogateSection] = Field(default_factory=list)
    tables: dict[str, str] = Field(default_factory=dict)
    smoke: SmokeSection = Field(default_factory=SmokeSection)
    hourly: HourlySection | None = None
    speciation: SpeciationSection | None = None
    output: OutputSection = Field(default_factory=OutputSection)
    _file: Path = PrivateAttr(Path(FILE_NAME))
    _changes: dict[str, Any] | None = PrivateAttr(default_factory=dict)

    @property
    def file(self) -> Path:
        """The project file."""
        return self._file

    @property
    def folder(self) -> Path:
        """The folder at which the project's paths start."""
        return self._file.parent

    @property
    def output_folder(self) -> Path:
        """The folder that a run writes."""
        return self.folder / Path(self.output.folder).expanduser()

    def _glance(self) -> Glance:
        given = self.model_fields_set - {"format", "year"}
        sections = " ".join(f"[{name}]" for name in type(self).model_fields if name in given)
        return Glance([f"{self.file}, of {self.year}", sections])


def category_sections(project: Project) -> dict[str, CategorySection]:
    """Return the sections of the source categories that a project computes, by name."""
    return {name: section for name in registry() if (section := getattr(project, name))}


def load_project(path: FilePath = ".") -> Project:
    """Read and check a project file, given as itself or as its folder.

    Parameters
    ----------
    path
        A TOML file, or the folder of a gisalloc.toml.

    Returns
    -------
    Project
        Its settings. No input is read yet.
    """
    file = Path(path) / FILE_NAME if Path(path).is_dir() else Path(path)
    if not file.is_file():
        raise InputError(
            "no such project file. Make one with `gisalloc init DIR --example` or "
            "`gisalloc init DIR --wells FILE --year YEAR`.",
            file=file,
        )
    try:
        values = tomllib.loads(read_text(file))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"is not valid TOML: {error}. Text needs straight double quotes, and a path with "
            "backslashes needs single ones.",
            file=file,
        ) from None
    return checked_project(values, file)


def checked_project(values: dict[str, Any], file: Path) -> Project:
    """Check the values of a project file."""
    if values.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"has format = {values['format']!r}, and this gisalloc reads format = {FORMAT}. If a "
            "later gisalloc wrote it, upgrade.",
            file=file,
        )
    try:
        project = Project.model_validate(values)
    except ValidationError as error:
        problems = {_place(e["loc"]): _problem(dict(e)) for e in reversed(error.errors())}
        raise InputError(" ".join(list(reversed(problems.values()))[:4]), file=file) from None
    project._file = file
    if problem := next(_section_problems(project), None):
        raise InputError(problem, file=file)
    return project


def _section_problems(project: Project) -> Iterator[str]:
    if not project.wells and (project.production or not (project.surrogates or project.land)):
        yield 'needs a [wells] section with path = "...".'
    if not project.grids and not project.tracts:
        yield 'needs a grid or [tracts]. For example, add [[grids]] with name = "CONUS4k".'
    yield from hourly_problems(project)


def _walk(path: tuple[Any, ...]) -> tuple[list[str], type[BaseModel]]:
    """Return the keys in an error's path, less pydantic's labels, and the last key's section."""
    keys, section = [], Project
    inner: Any = Project
    for key in path:
        if inner is None:
            break
        if isinstance(key, str):
            keys.append(key)
            section = inner
            field = section.model_fields.get(key)
            inner = field and section_in(field.annotation)
    return keys, section


def section_in(annotation: Any) -> Any:
    """Return the kind of section that a key holds, or None."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(section_in, typing.get_args(annotation))), None)


def _place(path: tuple[Any, ...]) -> str:
    *sections, key = _walk(path)[0] or ["the project"]
    return f'"{key}"' + (f" under [{'.'.join(sections)}]" if sections else "")


def _problem(error: dict[str, Any]) -> str:
    place, (keys, section) = _place(error["loc"]), _walk(error["loc"])
    if error["type"] == "extra_forbidden":
        close = difflib.get_close_matches(keys[-1].lower(), section.model_fields, 1)
        hint = (
            f'Is it "{close[0]}"?'
            if close
            else f"The keys are: {first_few(section.model_fields, 30)}."
        )
        return f"unknown key {place}. {hint}"
    if error["type"] == "missing":
        return f"{place} is missing." + (f" Add format = {FORMAT}." if keys == ["format"] else "")
    if error["type"] == "list_type" and len(error["loc"]) == 1:
        return f"write [[{keys[0]}]] with double brackets."
    if error["type"] == "model_type":
        return f"{place} must be a section, such as [{keys[-1]}]."
    return f"{place}: {error['msg'].removeprefix('Value error, ').rstrip('.')}."
