"""What each device was doing at each instant, and the hours that it ran."""
