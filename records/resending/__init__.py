"""A request that is sent again gets its first answer, and stores nothing."""
