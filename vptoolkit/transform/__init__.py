"""The wavelet transforms: the plan of levels, the bases, coefficients, the frame, thresholding."""
