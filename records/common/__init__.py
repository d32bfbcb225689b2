"""The plumbing that the subjects share: bulk SQL, files, PDF, pages and API, background jobs, stored results."""
