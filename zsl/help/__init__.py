"""The manual inside the product, so that it is at hand with no internet."""
