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
    """The engine, or something that it needs, is not there or cannot be started."""


class EngineVersionError(EngineUnavailableError):
    """The engine is too old, or lacks a routine that this task needs."""


class EngineFailedError(EngineError):
    """The engine reported an error, printed more than 16 MB, or gave a malformed reply."""


class EngineCrashedError(EngineError):
    """The engine's process exited, crashed or met an illegal instruction."""


class EngineTimeoutError(EngineError):
    """The engine passed the time-out, which includes its start, or took 60 s to start."""


class CertificateError(EngineError):
    """An answer failed a test that every right answer passes."""
