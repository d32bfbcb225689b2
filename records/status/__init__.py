"""Whether a device is fit, and why not. Every page, form and report asks here."""
