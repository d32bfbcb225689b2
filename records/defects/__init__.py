"""An aircraft's defects, with their deferrals and rectifications."""
