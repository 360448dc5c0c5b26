"""Hardy's formulas over water from 0 °C up, written apart from the product's, to check it by."""

from math import exp, log

G = (-2.8365744e3, -6.028076559e3, 1.954263612e1, -2.737830188e-2, 1.6261698e-5, 7.0229056e-10, -1.8680009e-13)
A = (-1.6302041e-1, 1.8071570e-3, -6.7703064e-6, 8.5813609e-9)
B = (-5.9890467e1, 3.4378043e-1, -7.7326396e-4, 6.3405286e-7)


def e(celsius):
    t = celsius + 273.15
    return exp(sum(g * t ** (i - 2) for i, g in enumerate(G)) + 2.7150305 * log(t))


def f(pressure, celsius):
    alpha, log_beta = (sum(c * (celsius + 273.15) ** i for i, c in enumerate(series)) for series in (A, B))
    return exp(alpha * (1 - e(celsius) / pressure) + exp(log_beta) * (pressure / e(celsius) - 1))


def generated(ps, pc, ts, tc):
    return 100 * f(ps, ts) / f(pc, tc) * e(ts) / e(tc) * pc / ps


def slopes(*state):
    """Of `generated`, by central differences."""

    def moved(position, step):
        return generated(*(value + step * (at == position) for at, value in enumerate(state)))

    return [(moved(at, step) - moved(at, -step)) / (2 * step) for at, step in enumerate((1, 1, 1e-3, 1e-3))]
