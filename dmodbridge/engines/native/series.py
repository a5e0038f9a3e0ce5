"""Canonical series with no external engine, by both methods."""

from dmodbridge.engines.deformations import native_bases
from dmodbridge.engines.series_routes import WASOW, sst_route

ROUTES = (sst_route(native_bases), WASOW)
