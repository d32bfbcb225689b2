"""What is due: intervals, bulletins and work cards."""
