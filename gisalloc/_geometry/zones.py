"""Polygons with text ids: counties, tracts or any other layer."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd
import pyproj

from gisalloc._base.arrays import Array, Floats, Ints, Shapes
from gisalloc._base.display import Displayed, Glance, counted
from gisalloc._base.errors import InputError
from gisalloc._base.ledger import Ledger
from gisalloc._base.wording import first_few
from gisalloc._geometry.crs import NAD83, from_lonlat, parse_crs
from gisalloc._geometry.point_in_polygon import first_covering
from gisalloc._geometry.views.geo_frames import with_shapes

if TYPE_CHECKING:
    import geopandas


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Zones(Displayed):
    """Valid polygons in order of their unique ids. A zone's *place* is its position in ``ids``.

    Attributes
    ----------
    ids, shapes
        A text id and a shapely polygon for each zone.
    crs
        The shapes' coordinate system.
    name
        The title of the id column in results.
    names
        Names for people, such as the counties'.
    ledger
        What was repaired or joined in reading them.
    """

    ids: Array
    shapes: Shapes
    crs: pyproj.CRS = field(default_factory=lambda: pyproj.CRS(NAD83))
    name: str = "tract"
    names: Array | None = None
    ledger: Ledger = field(default_factory=Ledger)
    noun: ClassVar[str] = "tracts"

    def __post_init__(self) -> None:
        ids = np.asarray(self.ids, dtype=str)
        distinct, order = np.unique(ids, return_index=True)
        if len(ids) != len(self.shapes) or len(distinct) != len(ids):
            raise InputError("Zones need one shape for each id, and ids that differ.")
        object.__setattr__(self, "ids", distinct)
        object.__setattr__(self, "shapes", np.asarray(self.shapes, dtype=object)[order])
        object.__setattr__(self, "crs", parse_crs(self.crs))
        if self.names is not None:
            object.__setattr__(self, "names", np.asarray(self.names, dtype=str)[order])

    @property
    def size(self) -> int:
        """The number of zones."""
        return len(self.ids)

    @property
    def label_columns(self) -> tuple[str, ...]:
        """The title of the one column of ``labels``."""
        return (self.name,)

    def locate(self, *, lon: Floats, lat: Floats) -> Ints:
        """Find the zone of each point. On a border the lowest id wins.

        Parameters
        ----------
        lon, lat
            NAD83 or WGS84 degrees.

        Returns
        -------
        numpy.ndarray
            Each point's place, or -1 in no zone.
        """
        x, y = from_lonlat(self.crs, np.asarray(lon, float), np.asarray(lat, float))
        return first_covering(x, y, self.shapes)[0].astype(int)

    def labels(self, places: Ints) -> pd.DataFrame:
        """Name zones as tables of results do.

        Parameters
        ----------
        places
            Positions of zones, as ``locate`` gives them.

        Returns
        -------
        pandas.DataFrame
            The ids, in a column called ``name``.
        """
        return pd.DataFrame({self.name: self._id_texts.take(places)})

    @cached_property
    def _id_texts(self) -> pd.api.extensions.ExtensionArray:
        return pd.array(self.ids, dtype="str")

    def polygons(self, places: Ints) -> Shapes:
        """Give the outlines of zones.

        Parameters
        ----------
        places
            Positions of zones, as ``locate`` gives them.

        Returns
        -------
        numpy.ndarray
            Shapely polygons, in ``crs``.
        """
        return self.shapes[places]

    def select(self, keep: Array) -> Zones:
        """Pick some of the zones.

        Parameters
        ----------
        keep
            A mask, or a list of places.

        Returns
        -------
        Zones
            Those zones, whose places count from 0 again.
        """
        names = None if self.names is None else self.names[keep]
        return Zones(
            ids=self.ids[keep], shapes=self.shapes[keep], crs=self.crs, name=self.name, names=names
        )

    def to_geodataframe(self) -> geopandas.GeoDataFrame:
        """Give each zone's id, its ``name`` if it has one, and its polygon."""
        table = self.labels(np.arange(self.size))
        table = table if self.names is None else table.assign(name=self.names)
        return with_shapes(table, self.shapes, self.crs)

    def _glance(self) -> Glance:
        size = counted(self.size, "polygon")
        return Glance([f"{size} in {self.crs.name}", f"{self.name}: {first_few(self.ids, 5)}"])
