"""Which root the pointer means in a plane. Snapping is measured in pixels, so it scales with the zoom."""

import math
from dataclasses import dataclass

import numpy as np

from zlocus.design.pointing import rounded_root, undamped_root
from zlocus.lti.roots import ORIGIN, PLUS_ONE, Root, Roots
from zlocus.ui.design.plane_geometry import Geometry
from zlocus.ui.plotting.frame import Frame

SNAP_PIXELS = 6
# Within this distance of z = 1 a dragged root lags the pointer, so that the values beside 1 can still be reached.
_LAG_PIXELS = 18
_CIRCLE_PIXELS = 14


@dataclass(frozen=True)
class Pointing:
    """The map between the pixels of a plane, as it is zoomed now, and roots."""

    plane: Geometry
    frame: Frame
    sample_time: float
    plant_roots: Roots

    def pixel_of(self, offset: complex) -> complex:
        return self.frame.to_pixels(complex(self.plane.to_view(np.array([offset]), self.sample_time)[0]))

    def offset_at(self, point: complex) -> complex:
        return self.plane.offset_at(point, self.sample_time)

    def resolution(self, offset: complex) -> float:
        """Return how far z moves in one pixel, at this offset."""
        return self.frame.pixel.real * self.plane.stretch(offset, self.sample_time)

    def root_pixel_for(self, pointer: complex, snaps: bool) -> complex:
        """Return where a dragged root goes. It stays on z = 1 for a few pixels, and then catches up."""
        away = pointer - self.pixel_of(0j)
        if not snaps or abs(away.imag) >= SNAP_PIXELS or abs(away.real) >= _LAG_PIXELS:
            return pointer
        lagged = max(abs(away.real) - SNAP_PIXELS, 0) * _LAG_PIXELS / (_LAG_PIXELS - SNAP_PIXELS)
        return pointer - away.real + math.copysign(lagged, away.real)

    def pointer_for(self, root: complex, snaps: bool) -> complex:
        """Return the pointer that holds a root at this pixel, which undoes `root_pixel_for`."""
        away = root - self.pixel_of(0j)
        if not snaps or abs(away.imag) >= SNAP_PIXELS or not 0 < abs(away.real) < _LAG_PIXELS:
            return root
        ahead = SNAP_PIXELS + abs(away.real) * (_LAG_PIXELS - SNAP_PIXELS) / _LAG_PIXELS
        return root - away.real + math.copysign(ahead, away.real)

    def root_at(
        self,
        pixel: complex,
        may_be_pair: bool,
        snaps: bool,
        extra_points: Roots = (),
        is_undamped: bool = False,
        pull_of_one: float = SNAP_PIXELS,
    ) -> Root:
        """Return the root under the pixel, rounded to what the zoom can resolve.

        If it `snaps`, it does so to the real axis, z = 0, the plant's roots and the `extra_points`, and to z = 1 from
        `pull_of_one` pixels. A pair that `is_undamped` snaps to the unit circle too.
        """
        point = self.frame.to_data(pixel)
        point = complex(point.real, abs(point.imag))
        real, pixel = self.plane.real_offset_at(point, self.sample_time), self.frame.to_pixels(point)
        is_real = not may_be_pair or (snaps and abs(self.pixel_of(real) - pixel) < SNAP_PIXELS)
        offset = real if is_real else self.offset_at(point)
        size = self.resolution(offset)
        snap_points = [PLUS_ONE, ORIGIN, *extra_points, *self.plant_roots]
        near = [
            root
            for root in snap_points
            if (may_be_pair or not root.im)
            and abs(root.offset - offset) < size * (pull_of_one if root == PLUS_ONE else SNAP_PIXELS)
        ]
        if snaps and near:
            return min(near, key=lambda root: abs(root.offset - offset))
        if snaps and is_undamped and offset.imag and abs(abs(1 + offset) - 1) < _CIRCLE_PIXELS * size:
            return undamped_root(offset, size)
        return rounded_root(offset, size)
