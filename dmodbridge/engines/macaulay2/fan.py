"""The fan from Macaulay2's Gröbner bases."""

from dmodbridge.engines.deformations import engine_bases, fan_route

ROUTES = (fan_route(engine_bases),)
