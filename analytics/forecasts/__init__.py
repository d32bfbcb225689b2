"""What comes next: forecasts, scenarios and spares."""
