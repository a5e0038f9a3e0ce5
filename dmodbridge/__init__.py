"""Linear PDEs of Feynman integrals: one exact input, answers cross-checked between engines."""

__version__ = "0.1.0"
