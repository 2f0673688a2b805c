"""What every section of the project file has in common."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict

from gisalloc._read.source import Source


class Section(BaseModel):
    """A table of the project file. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class SourceSection(Section):
    """A section that names input files, and says what cannot be inferred about them."""

    path: str | list[str] | None = None
    member: str | None = None
    sheet: str | None = None
    crs: str | None = None
    columns: dict[str, str] = {}
    decimal: Literal[".", ","] | None = None
    date_order: Literal["mdy", "dmy"] | None = None

    def source(self, folder: Path, section: str) -> Source:
        """Return the files and their options, for a project file in ``folder``."""
        return Source(
            self.path or [],
            folder=folder,
            section=section,
            member=self.member,
            sheet=self.sheet,
            crs=self.crs,
            columns=self.columns,
            decimal=self.decimal,
            date_order=self.date_order,
        )
