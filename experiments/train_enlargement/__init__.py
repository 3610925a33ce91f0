"""Training of the network behind ``resize(method="learned")``."""
