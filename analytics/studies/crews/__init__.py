"""Studies of crews and of their mobilisation."""
