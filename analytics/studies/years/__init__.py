"""The study of years for which only counts and estimates survive."""
