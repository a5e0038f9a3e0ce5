"""The fan from native Gröbner bases."""

from dmodbridge.engines.deformations import fan_route, native_bases

ROUTES = (fan_route(native_bases),)
