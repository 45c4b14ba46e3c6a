"""Results on disk, keyed by their inputs. The cache is disposable: any fault in it is a miss."""

from .memo import cached

__all__ = ["cached"]
