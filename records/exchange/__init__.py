"""The journal passed to other systems and sites."""
