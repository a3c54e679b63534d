"""Every parameter of a run: declared once, read from text or files, and described."""

from semiopp.parameters.declared import Parameters

__all__ = ["Parameters"]
