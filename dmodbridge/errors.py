"""Every error that dmodbridge raises on purpose, with the exit code of the command line."""


class DmodbridgeError(Exception):
    """The base of all our errors."""

    exit_code = 2


class InputError(DmodbridgeError, ValueError):
    """The input is malformed. The message names the place and the cause."""


class LimitError(InputError):
    """The input is past a documented limit on size, nesting or exponents."""


class WrongAttributeError(InputError, AttributeError):
    """An answer of this shape has no such attribute, as `hasattr` can find out."""


class NoAnswerError(DmodbridgeError):
    """The input is well formed, but the question has no answer for it."""


class UnsettledError(NoAnswerError):
    """A native search reached its bound. Another engine may still find the answer."""


class UnsupportedError(DmodbridgeError):
    """The chosen backend cannot do this task for this problem."""


class EngineError(DmodbridgeError):
    """An engine gave no usable answer."""

    exit_code = 3


class EngineUnavailableError(EngineError):
    """The engine, or something that it needs, is not there."""


class EngineVersionError(EngineUnavailableError):
    """The engine is too old."""


class EngineFailedError(EngineError):
    """The engine reported an error, or replied with something that is not an answer."""


class EngineCrashedError(EngineError):
    """The engine's process died."""


class EngineTimeoutError(EngineError):
    """The engine did not answer in time and was stopped."""


class CertificateError(EngineError):
    """An answer failed a test that every right answer passes."""
