"""The status of the fleet as a report: for the API, the command line and print."""
