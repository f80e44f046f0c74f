import numpy as np
import pytest

from reldc_neo4j.evaluation.metrics import calibration_error, top_credit


def test_a_tie_earns_its_share():
    starts, weights = np.array([0, 3, 5, 5]), np.array([0.4, 0.4, 0.2, 0.9, 0.1])
    assert top_credit(starts, weights, np.array([0, 1, 0, 0, 1], bool)).tolist() == [0.5, 0, 0]


def test_calibration_error_weighs_bins_by_size():
    confidence, correct = np.array([1.0, 0.9, 0.9, 0.25]), np.array([True, True, False, False])
    assert calibration_error(confidence, correct) == pytest.approx((0.8 + 0.25) / 4)
