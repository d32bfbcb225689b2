"""A simulated fleet to try the product on. Nothing here is real data."""

from zsl.demo.loading import load

__all__ = ["load"]
