"""The project file's [hourly] and [speciation]."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from gisalloc._reading.section import Section

if TYPE_CHECKING:
    from gisalloc._settings.project import Project

_lower = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
_Model = Annotated[Literal["cmaq", "camx"], _lower]
_Mechanism = Annotated[Literal["cb6", "cb7"], _lower]


class SpeciationSection(Section):
    """The user's own speciation files. ``model`` and ``mechanism`` serve without [hourly]."""

    gspro: str | None = None
    gsref: str | None = None
    gscnv: str | None = None
    model: _Model | None = None
    mechanism: _Mechanism | None = None


class HourlySection(Section):
    """The days for which model-ready files are written, and the user's own temporal profiles."""

    start: date
    end: date
    model: _Model | None = None
    mechanism: _Mechanism | None = None
    grids: list[str] | None = Field(default=None, min_length=1)
    scenarios: list[str] | None = None
    year: int | None = None
    compress: bool = False
    hours_behind_utc: int = Field(default=0, ge=-12, le=12)
    weekly_profiles: str | None = None
    hourly_profiles: str | None = None
    holidays: list[date] = Field(default_factory=list)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end < self.start:
            raise ValueError(f"end, {self.end}, is before start, {self.start}")
        return self


def model_and_mechanism(*sections: HourlySection | SpeciationSection | None) -> tuple[str, str]:
    """Return the model and the mechanism that either section names, or the defaults."""
    given = [section for section in sections if section]
    model = next((section.model for section in given if section.model), "cmaq")
    return model, next((section.mechanism for section in given if section.mechanism), "cb6")


def hourly_paths(project: Project) -> list[str]:
    """Return the input files that the two sections name."""
    hourly, own = project.hourly, project.speciation
    paths = [hourly.weekly_profiles, hourly.hourly_profiles] if hourly else []
    return list(filter(None, paths + ([own.gspro, own.gsref, own.gscnv] if own else [])))


def hourly_problems(project: Project) -> Iterator[str]:
    """Yield each way in which the two sections contradict the rest of the project."""
    hourly, speciation = project.hourly, project.speciation
    if (hourly or speciation) and not project.grids:
        yield "[hourly] and [speciation] need a grid. Add [[grids]]."
    if not hourly:
        return
    for key in ("model", "mechanism"):
        if len({getattr(hourly, key), getattr(speciation, key, None)} - {None}) > 1:
            yield f"[hourly] and [speciation] give different values of {key}. Keep one."
    if hourly.weekly_profiles and project.smoke.day_of_month_profiles:
        yield "SMOKE ignores weekly_profiles beside day_of_month_profiles. Keep one of the two."
    if hourly.year not in (None, project.year, *(project.growth.years if project.growth else ())):
        yield f"[hourly] has no inventory of {hourly.year}. Add it to the years under [growth]."
    names = [scenario.name for scenario in project.scenarios]
    for name in hourly.scenarios or []:
        if name not in names:
            yield f'[hourly] names the scenario "{name}", and there is none of that name.'
