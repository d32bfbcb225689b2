"""Whether a device is fit and an aircraft may fly, and why not. Every page, form and report asks here."""
