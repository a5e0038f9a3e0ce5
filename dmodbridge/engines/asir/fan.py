"""The fan from Asir's Gröbner bases."""

from dmodbridge.engines.deformations import engine_bases, fan_route

ROUTES = (fan_route(engine_bases),)
