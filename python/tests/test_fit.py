"""What a fit can do, and the laws."""

import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import pointproc


def test_the_intensity_and_the_likelihood_are_the_plain_sums(hawkes):
    fit = pointproc.fit(hawkes, model="hawkes", end=500)
    mu, alpha, beta = fit.parameters.values()

    def rate(t):
        return mu + alpha * np.exp(-beta * (t - hawkes[hawkes < t])).sum()

    times = np.array([[400.0, 0.0], [hawkes[9], 501.0]])
    np.testing.assert_allclose(fit.intensity(times), np.vectorize(rate)(times), rtol=1e-10)
    for end in (500, 100):
        early = hawkes[hawkes <= end]
        plain = np.log([rate(t) for t in early]).sum() - mu * end + alpha / beta * np.expm1(-beta * (end - early)).sum()
        assert fit.log_likelihood(early, end=end) == pytest.approx(plain, rel=1e-10)
    assert fit.log_likelihood == pytest.approx(fit.log_likelihood(), rel=1e-10)


@pytest.mark.filterwarnings("ignore::pointproc.DataWarning")
@pytest.mark.parametrize("unit", ["s", "min", "h", "d", "y"])
def test_the_intensity_at_dates(unit):
    quakes = pointproc.example("ridgecrest")
    fit = pointproc.fit(quakes, model="log-linear", unit=unit)
    grid = pointproc.residuals(quakes, model_file=fit, grid=5, unit=unit)
    np.testing.assert_allclose(fit.intensity(grid.time), grid.intensity, rtol=1e-6)


def test_it_is_saved_loaded_and_pickled(command, hawkes):
    fit = pointproc.fit(hawkes, model="hawkes")
    fit.save("model.json")
    loaded = pointproc.Fit.load("model.json")
    assert str(loaded.simulate(end=50)) == command("simulate --model-file model.json --end 50")
    assert loaded.intensity(7.0, hawkes) == fit.intensity(7.0)
    with pytest.raises(pointproc.UsageError, match="no events"):
        loaded.check()
    thawed = pickle.loads(pickle.dumps(fit))
    assert thawed.to_dict() == loaded.to_dict() == fit.to_dict()
    assert (str(thawed), thawed.to_svg()) == (str(fit), fit.to_svg())
    assert thawed.forecast(horizon=5).to_dict() == pointproc.forecast(hawkes, model="hawkes", horizon=5).to_dict()
    assert "bootstrap" in thawed.check().p_value_method


def test_it_keeps_its_own_copy_of_the_events(hawkes):
    times = hawkes.copy()
    fit = pointproc.fit(times, model="hawkes")
    times *= 2
    assert fit.log_likelihood() == pytest.approx(fit.log_likelihood)


def test_the_truncated_exponential_is_scipy_s():
    scales, x, q = np.array([[0.5], [3.0]]), np.linspace(0, 5, 21) + 0.01, [0, 0.01, 0.5, 0.99, 1, 2]
    ours, theirs = pointproc.TruncatedExponential(scales, 1, 4), stats.truncexpon(3 / scales, 1, scales)
    calls = {"pdf": [x], "logpdf": [x], "cdf": [x], "logcdf": [x], "sf": [x], "ppf": [q], "isf": [q], "interval": [0.9]}
    for name in [*calls, "mean", "var", "std", "median", "stats", "support"]:
        np.testing.assert_allclose(
            *(getattr(law, name)(*calls.get(name, [])) for law in (ours, theirs)), rtol=1e-9, err_msg=name
        )


def test_the_mino_law_and_gamma_star_agree_with_quadrature():
    law = pointproc.Mino(2, -0.7, 5)
    assert law.cdf(0.8) == pytest.approx(integrate.quad(law.pdf, 0, 0.8)[0])
    assert law.mean() == pytest.approx(integrate.quad(law.sf, 0, np.inf)[0])
    for s in (-3, 0.5):
        assert law.mgf(s) == pytest.approx(integrate.quad(lambda x, s=s: np.exp(s * x + law.logpdf(x)), 0, np.inf)[0])
    assert pointproc.Mino([[2], [3]], 0, 5).mgf([1, 2]) == pytest.approx(np.array([[2, np.inf], [1.5, 3]]))
    assert stats.kstest(law.rvs(20_000, random_state=0), law.cdf).pvalue > 0.001
    assert pointproc.gamma_star(2.5, 3) == pytest.approx(integrate.quad(lambda z: z**1.5 * np.exp(z), 0, 3)[0])
    with pytest.raises(ValueError, match="alpha"):
        pointproc.Mino(2, [0, -3], 5)
