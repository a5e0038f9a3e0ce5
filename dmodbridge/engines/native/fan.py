"""The fan from native Gröbner bases."""

from dmodbridge.engines.deformations import canonical_bases, fan_route

ROUTES = (fan_route(canonical_bases),)
