"""Studies of reliability structures."""
