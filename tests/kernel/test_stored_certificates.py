"""Every stored certificate gets the verdict of its folder."""

import pytest
from check_cases import CERTIFICATES

import exactfr


def each(folder):
    paths = sorted((CERTIFICATES / folder).glob("*.json"))
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


def test_none_is_missing():
    assert len(list(CERTIFICATES.glob("*/*.json"))) >= 91


@each("valid")
def test_a_valid_one_is_accepted_and_stays_so_when_written(path):
    written = exactfr.verify(path).to_json()
    assert exactfr.verify(written).to_json() == written


@each("invalid")
def test_an_invalid_one_is_rejected_with_its_place(path):
    with pytest.raises(exactfr.InvalidCertificateError) as caught:
        exactfr.verify(path)
    error = caught.value
    assert error.side in ("primal", "dual")
    assert str(error).startswith(f"{error.side}, {error.witness}")


@each("malformed")
def test_a_malformed_one_is_refused_as_input(path):
    with pytest.raises(exactfr.InputError):
        exactfr.verify(path)
