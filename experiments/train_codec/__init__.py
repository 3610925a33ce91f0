"""Trains the codec's two networks on the photographs, the training volumes and generated fields.

Released weights are part of the file format: new ones need a new format version.
"""
