"""Lines of ink with their texts, for the CTC network."""
