"""Regular, approximate and augmented expressions."""
