"""The sensing area and its division into cells."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

METRES_PER_DEGREE = 6_371_000 * math.pi / 180


@dataclass(frozen=True)
class Area:
    """A rectangle in degrees, or in metres if not geographic.

    One that crosses the 180th meridian has a smaller east than west.
    """

    south: float
    west: float
    north: float
    east: float
    geographic: bool = True

    @property
    def height(self) -> float:
        return self.north - self.south

    @property
    def width(self) -> float:
        return self.east - self.west + (360 if self.east < self.west else 0)

    @property
    def metres(self) -> tuple[float, float]:
        """Width and height on the ground."""
        if not self.geographic:
            return self.width, self.height
        shrink = math.cos(math.radians(self.south + self.height / 2))
        return self.width * shrink * METRES_PER_DEGREE, self.height * METRES_PER_DEGREE

    def shares(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """How far east and north each point lies, shape (n, 2): from 0 to 1 inside the area."""
        east, north = np.subtract(x, self.west), np.subtract(y, self.south)
        if self.geographic:
            east = np.where(east < 0, east + 360, east)
        return np.column_stack([east / self.width, north / self.height])

    def __str__(self) -> str:
        size = " x ".join(f"{side / 1000:.1f} km" for side in self.metres)
        edges = ",".join(f"{edge:.10g}" for edge in (self.south, self.west, self.north, self.east))
        return f"{size} (box={edges})" if self.geographic else size


@dataclass(frozen=True)
class Grid:
    """An area cut into cells, which are numbered row by row from the south-west corner.

    Attributes:
        area: The rectangle that it covers.
        size: The number of cells along each side.
    """

    area: Area
    size: int

    @property
    def cells(self) -> int:
        """The number of cells."""
        return self.size**2

    @property
    def geographic(self) -> bool:
        """Whether positions are in degrees."""
        return self.area.geographic

    def positions(self, cells: ArrayLike, offsets: ArrayLike = 0.5) -> np.ndarray:
        """Return a row for each cell, with latitude and longitude, or x and y.

        Args:
            cells: The numbers of the cells.
            offsets: Where in its cell a point lies, from 0 to 1 along each axis. The default
                gives the centres.
        """
        area = self.area
        row, column = np.divmod(np.asarray(cells, dtype=np.int64).ravel(), self.size)
        if not self.geographic:
            shares = (np.column_stack([column, row]) + offsets) / self.size
            return shares * (area.width, area.height) + (area.west, area.south)
        shares = (np.column_stack([row, column]) + offsets) / self.size
        points = shares * (area.height, area.width) + (area.south, area.west)
        points[points[:, 1] > 180, 1] -= 360
        return points
