"""The forms that record work, with drafts and the data-quality list."""
