"""The fan from Singular's Gröbner bases."""

from dmodbridge.engines.deformations import engine_bases, fan_route

ROUTES = (fan_route(engine_bases),)
