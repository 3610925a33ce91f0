"""Trains the codec's model on the photographs, the training volumes and generated fields.

Released weights are part of the file format: new ones need a new format version.
"""
