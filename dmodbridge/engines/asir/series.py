"""Canonical series from Asir's Gröbner basis."""

from dmodbridge.engines.deformations import engine_bases
from dmodbridge.engines.series_routes import sst_route

ROUTES = (sst_route(engine_bases),)
