"""The accessory parameter and the Weil–Petersson metric on a grid."""

import warnings
from typing import Any

import numpy
from sage.all import CDF, Graphics, polygons3d
from sage.plot.contour_plot import ContourPlot

from ..support.checks import FailedCheck
from ..support.errors import excerpt, integer_argument
from ..support.progress import progress
from ..support.results import Result
from ..support.tasks import outcomes, read_executor
from .floating import uniformize
from .inputs import read_real

#: The points of one job.
JOB_POINTS = 220
#: Points nearer than this to a cusp, in units of the grid's size, are on it but for rounding.
_ROUNDING = 4 * numpy.finfo(float).eps

_BAR = {"colorbar_options": {"orientation": "vertical", "format": None, "spacing": "uniform"}, "legend_label": None}
_TITLES = {"real": r"$\mathrm{Re}\,h$", "imag": r"$\mathrm{Im}\,h$", "abs": "$|h|$", "metric": r"$\log_{10} g$"}


class Landscape(Result):
    r"""
    Floating-point values of `h` and of the Weil–Petersson metric on a grid; see :func:`accessory_landscape`.

    The arrays have a row for each imaginary part of `m` and a column for each real part.

    EXAMPLES::

        sage: from sage_halphen import accessory_landscape
        sage: G = accessory_landscape(size=5); G
        Landscape of h on 5 by 5 points, in floating point, not proved
        sage: latex(G)
        \text{Landscape of h on 5 by 5 points, in floating point, not proved}
    """

    _stored = ("real", "imaginary", "h", "metric")

    def __init__(self, real: Any, imaginary: Any, h: Any, metric: Any) -> None:
        self._real, self._imaginary, self._h, self._metric = real, imaginary, h, metric

    def m(self) -> Any:
        r"""
        Return the array of the points.

        EXAMPLES::

            sage: from sage_halphen import accessory_landscape
            sage: accessory_landscape((1/2, 2), (0, 1), 2).m().tolist()
            [[(0.5+0j), (2+0j)], [(0.5+1j), (2+1j)]]
        """
        return self._real + 1j * self._imaginary[:, None]

    def h(self) -> Any:
        r"""
        Return the array of the accessory parameters, with NaN at the cusps and at missing points.

        EXAMPLES::

            sage: from sage_halphen import accessory_landscape
            sage: accessory_landscape((1/2, 2), (0, 1), 2).h()[0].real.round(12).tolist()
            [-0.125, -0.25]
        """
        return self._h.copy()

    def metric(self) -> Any:
        r"""
        Return the array of the Weil–Petersson densities, with NaN at the cusps and at missing points.

        EXAMPLES::

            sage: from sage_halphen import accessory_landscape
            sage: g = accessory_landscape((1/2, 2), (0, 1), 2).metric()
            sage: round(float(g[0, 0]/g[0, 1]), 10)
            16.0
        """
        return self._metric.copy()

    def is_proved(self) -> bool:
        r"""
        Return ``False``: the values are floating-point numbers. :func:`accessory_parameter` proves any one of them.

        EXAMPLES::

            sage: from sage_halphen import accessory_landscape
            sage: accessory_landscape(size=2).is_proved()
            False
        """
        return False

    def _unknown(self) -> Any:
        """Return the flat indices of the points that have no value and are no cusps."""
        on_axis = self._imaginary[:, None] == 0
        return numpy.flatnonzero(numpy.isnan(self._metric) & ~(on_axis & ((self._real == 0) | (self._real == 1))))

    def _points(self, indices: Any) -> Any:
        rows, columns = numpy.divmod(indices, len(self._real))
        return self._real[columns] + 1j * self._imaginary[rows]

    def missing(self) -> list[Any]:
        r"""
        Return the points, other than the cusps 0 and 1, that a failure or an interruption left without a value.

        EXAMPLES::

            sage: from sage_halphen import accessory_landscape
            sage: accessory_landscape((0, 1), (0, 1), 3).missing()
            []
        """
        return [CDF(z) for z in self._points(self._unknown()).tolist()]

    def resume(self, executor: Any = None) -> "Landscape":
        r"""
        Return the landscape with its missing points computed, on the ``executor`` if one is given.

        EXAMPLES::

            sage: from sage_halphen import accessory_landscape
            sage: G = accessory_landscape(size=3)
            sage: G.resume() == G
            True
        """
        return self._completed(executor)

    def _completed(self, executor: Any) -> "Landscape":
        h, metric, unknown = self.h(), self.metric(), self._unknown()
        jobs = [unknown[i : i + JOB_POINTS] for i in range(0, len(unknown), JOB_POINTS)]
        stream = outcomes(((uniformize, (self._points(job),)) for job in jobs), read_executor(executor))
        reason = "Newton's method did not converge"
        try:
            for i, outcome in progress(stream, "landscape", len(jobs)):
                if isinstance(outcome, FailedCheck):
                    raise outcome
                if isinstance(outcome, BaseException):
                    reason = f"a job failed with {excerpt(repr(outcome), 200)}"
                else:
                    h.flat[jobs[i]], metric.flat[jobs[i]] = outcome
        except KeyboardInterrupt:
            reason = "the run was interrupted"
        finally:
            stream.close()
        result = Landscape(self._real, self._imaginary, h, metric)
        if count := len(result._unknown()):
            warnings.warn(f"{count} points are missing, because {reason}; resume() goes on", RuntimeWarning, 3)
        return result

    def _heights(self, what: str) -> Any:
        if not isinstance(what, str) or what not in _TITLES:
            raise ValueError(f'what is plotted is "real", "imag", "abs" or "metric", not {excerpt(repr(what))}')
        return numpy.log10(self._metric) if what == "metric" else getattr(numpy, what)(self._h)

    def plot(self, what: str = "real", **options: Any) -> Graphics:
        r"""
        Return a map of the ``"real"``, ``"imag"`` or ``"abs"`` of `h`, or of `\log_{10}` of the ``"metric"``.

        EXAMPLES::

            sage: from sage_halphen import accessory_landscape
            sage: accessory_landscape(size=5).plot("metric")
            Graphics object consisting of 1 graphics primitive
        """
        heights, ranges = self._heights(what), [(axis[0], axis[-1]) for axis in (self._real, self._imaginary)]
        picture = Graphics()
        style = {"cmap": "viridis", "contours": 24, "fill": True, "colorbar": True, "plot_points": len(self._real)}
        style |= {key: options.pop(key) for key in ("cmap", "contours", "fill", "colorbar") if key in options}
        picture.add_primitive(ContourPlot(heights, *ranges, {**_BAR, **style}))
        picture.set_aspect_ratio(1)
        labels = {"title": _TITLES[what], "axes_labels": [r"$\mathrm{Re}\,m$", r"$\mathrm{Im}\,m$"]}
        picture._set_extra_kwds({"axes": False, "frame": True, "axes_labels_size": 1.2, **labels, **options})
        return picture

    def plot3d(self, what: str = "real", **options: Any) -> Any:
        r"""
        Return the surface of the heights that :meth:`plot` shows as colours.

        EXAMPLES::

            sage: from sage_halphen import accessory_landscape
            sage: accessory_landscape(size=5).plot3d("metric")
            Graphics3d Object
        """
        heights, m = self._heights(what), self.m()
        vertices = numpy.stack([m.real, m.imag, numpy.nan_to_num(heights)], axis=-1).reshape(-1, 3)
        index = numpy.arange(m.size).reshape(m.shape)
        faces = numpy.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1).reshape(-1, 4)
        faces = faces[numpy.isfinite(heights.flat[faces]).all(axis=1)]
        return polygons3d(faces.tolist(), vertices.tolist(), **options)

    def _repr_(self) -> str:
        count = len(self._unknown())
        gaps = f", {count} of them missing" * bool(count)
        return (
            f"Landscape of h on {len(self._real)} by {len(self._imaginary)} points{gaps}, in floating point, not proved"
        )

    def _latex_(self) -> str:
        return rf"\text{{{self._repr_()}}}"


def _axis(bounds: Any, count: Any, name: str) -> Any:
    """Return equally spaced floats; those that are 0 or 1 but for rounding are exactly so."""
    if not isinstance(bounds, list | tuple) or len(bounds) != 2:
        raise TypeError(f"{name} must be a pair (least, greatest), not {excerpt(repr(bounds))}")
    low, high = (float(read_real(end, name).ball(64).real().mid()) for end in bounds)
    if not -1e100 < low < high < 1e100:
        raise ValueError(f"{name} must be increasing and below 1e100 in size, unlike {excerpt(bounds)}")
    axis = numpy.linspace(low, high, integer_argument(count, "size", 2))
    for cusp in (0, 1):
        axis[1:-1][abs(axis[1:-1] - cusp) <= _ROUNDING * max(abs(low), abs(high))] = cusp
    if ((axis != 0) & (abs(axis) < 1e-100)).any():
        raise ValueError(f"{name} has points below 1e-100 in size; accessory_parameter reaches those")
    return axis


def accessory_landscape(
    real: Any = (-2, 3), imaginary: Any = (-2.5, 2.5), size: Any = 51, *, executor: Any = None
) -> Landscape:
    r"""
    Return the accessory parameter `h` and the Weil–Petersson metric on a grid of `m`, in floating point.

    The values have about 13 good digits, and are not proved. If a job fails or the run is interrupted,
    the points found so far are returned with a warning, and ``resume`` computes the others.

    INPUT:

    - ``real``, ``imaginary`` -- (default: ``(-2, 3)`` and ``(-2.5, 2.5)``) the ranges of the parts of `m`
    - ``size`` -- (default: 51) the number of points on each axis, or a pair of them
    - ``executor`` -- (optional) a ``concurrent.futures.Executor``, or the client of a Dask cluster

    OUTPUT: an object with the methods ``m``, ``h``, ``metric``, ``plot``, ``plot3d``, ``missing`` and ``resume``

    EXAMPLES::

        sage: from sage_halphen import accessory_landscape
        sage: G = accessory_landscape((1/4, 3/4), (0, 1/2), 3)
        sage: CDF(G.h()[2, 0])  # abs tol 1e-13
        -0.09356269642920188 - 0.04598526491163194*I
    """
    sizes = size if isinstance(size, list | tuple) and len(size) == 2 else (size, size)
    columns, rows = _axis(real, sizes[0], "real"), _axis(imaginary, sizes[1], "imaginary")
    unknown = numpy.full((len(rows), len(columns)), numpy.nan)
    return Landscape(columns, rows, unknown * (1 + 1j), unknown)._completed(executor)
