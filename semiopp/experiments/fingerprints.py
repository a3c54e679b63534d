"""The former place of `semiopp.fingerprints`."""

from semiopp.fingerprints import digest, of_instance, of_module, version

__all__ = ["digest", "of_instance", "of_module", "version"]
