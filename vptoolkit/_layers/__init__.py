"""What the learned models share. Their convolutions are ``core.layers``."""
