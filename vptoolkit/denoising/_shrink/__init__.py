"""The third step: finding the noise in data where it is even."""
