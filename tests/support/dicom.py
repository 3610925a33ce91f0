"""DICOM files of a made-up patient, written by pydicom."""

import numpy as np
import pytest

pydicom = pytest.importorskip("pydicom")

PATIENT = "Mustermann"
ACROSS, DOWN = np.array([0.0, 1, 0]), np.array([0.0, 0, -1])


def save_dataset(path, stored, **fields):
    dataset = pydicom.Dataset()
    dataset.set_pixel_data(stored, "MONOCHROME2", 8 * stored.itemsize)
    dataset.update({"PatientName": PATIENT, "SeriesInstanceUID": "1.2.3"} | fields)
    dataset.SOPClassUID = pydicom.uid.CTImageStorage
    dataset.save_as(path, enforce_file_format=True)
    return dataset


def save_slices(folder, stored, depths, **fields):
    """Save sagittal slices at x = `depths`, numbered and named in the order given."""
    folder.mkdir(exist_ok=True)
    for plane, depth in zip(stored, depths, strict=True):
        number = len(list(folder.iterdir()))
        place = {"ImagePositionPatient": [depth, 20, 30], "PixelSpacing": [0.5, 0.25]}
        place |= {"ImageOrientationPatient": [*ACROSS, *DOWN], "InstanceNumber": number}
        save_dataset(folder / f"IM{number}", plane, **place, **fields)
