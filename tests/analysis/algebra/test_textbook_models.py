"""Models from problem sheets, outside the catalogue, against the answers that the books give."""

from functools import cache

import numpy as np
import pytest

import ecolab
from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.equivalence import Target, compare, read_statement
from ecolab.analysis.algebra.letters import letters_of
from ecolab.cli.algebra_report import as_text
from ecolab.model.text.characters import canonical
from ecolab.model.text.latex import with_greek

MODELS = {
    "gompertz": "N' = r N ln(K/N); r=0.3; K=1000; N(0)=10",
    "gompertz-harvest": "N' = r N ln(K/N) - q E N; r=0.5; K=1000; q=0.01; E=20",
    "bertalanffy": "L' = k (Linf - L); k=0.2; Linf=80; L(0)=5",
    "bertalanffy-mass": "W' = a W^(2/3) - b W; a=3; b=0.5; W(0)=1",
    "any-power": "N' = a N^p - b N; a=2; b=1; p=0.75",
    "quota": "N' = 0.08 N (1 - N/400000) - 6000; N(0)=200000",
    "saturating-harvest": "x' = x (1 - x) - h x/(a + x); h=0.3; a=0.2",
    "gene-switch": "x' = s - r x + x^2/(1+x^2); s=0.02; r=0.4",
    "laser": "n' = G n (N0 - a n) - k n; G=1; N0=3; a=1; k=1",
    "pitchfork": "x' = r x - x^3; r = 1 in [-2,2]; x(0)=0.1; x in [-2,2]",
    "smith": "N' = r N (K - N)/(K + c N); r=1; K=100; c=2",
    "haploid": "p(t+1) = WA p/(WA p + Wa (1-p)); WA=1.1; Wa=1; p(0)=0.01",
    "diploid": ("p(t+1) = (p^2 (1-s) + p (1-p))/(1 - s p^2 - u (1-p)^2); s=0.2 in [0,1]; u=0.3 in [0,1]; p(0)=0.1"),
    "mutation": "p(t+1) = (1-mu) p + nu (1-p); mu=0.001; nu=0.0005; p(0)=0.9",
    "hawk-dove": "x' = x (1-x) (V - C x)/2; V=2; C=5; x(0)=0.1",
    "doses": "C(t+1) = 0.75 C + 200; C(0)=0",
    "harvested-recruits": "N(t+1) = R N/(1 + N/M) - h N; R=2; M=100; h=0.2",
    "ricker": "N(t+1) = a N exp(-b N); a=5; b=0.01; N(0)=20",
    "maynard-smith": "N(t+1) = R N/(1 + (a N)^b); R=3; a=0.01; b=2",
    "volterra-fishing": "x' = a x - b x y - E x; y' = -c y + d x y - E y; a=1; b=0.1; c=0.5; d=0.02; E=0.2",
    "leslie-gower": "H' = r H - a H P; P' = s P (1 - P/(c H)); r=1; a=0.1; s=0.5; c=0.2",
    "rabbits-and-sheep": "x' = x (3 - x - 2y); y' = y (2 - x - y)",
    "competition-map": "x(t+1) = a x/(1 + x + b y); y(t+1) = c y/(1 + y + d x); a=2; b=0.5; c=2; d=0.4",
    "ricker-competition": (
        "x(t+1) = x exp(r (1 - x - a y)); y(t+1) = y exp(s (1 - y - b x)); r=1; s=1.2; a=0.5; b=0.4"
    ),
    "clumped-attacks": ("H(t+1) = R H (1 + a P/k)^(-k); P(t+1) = c H (1 - (1 + a P/k)^(-k)); R=2; a=0.05; k=0.5; c=1"),
    "delayed-logistic": "x(t+1) = r x (1 - y); y(t+1) = x; r=1.8; x(0)=0.1; y(0)=0.1",
    "sis": ("S' = -beta S I/N + gamma I; I' = beta S I/N - gamma I; N=1000; beta=0.5; gamma=0.2; S(0)=999; I(0)=1"),
    "sirs": (
        "S' = -beta S I + w R; I' = beta S I - gamma I; R' = gamma I - w R; beta=0.0005; gamma=0.2; w=0.01; "
        "S(0)=999; I(0)=1; R(0)=0"
    ),
    "seir": (
        "S' = mu - beta S I - mu S; E' = beta S I - (mu + sigma) E; I' = sigma E - (mu+gamma) I; "
        "R' = gamma I - mu R; mu=0.02; beta=500; sigma=45; gamma=73; S(0)=0.1; E(0)=0.0001; I(0)=0.0001; "
        "R(0)=0.8998"
    ),
    "vaccination": (
        "S' = mu (1-p) N - beta S I/N - mu S; I' = beta S I/N - (gamma + mu) I; N=1000000; mu=0.02; "
        "p=0.5 in [0,1]; beta=400; gamma=26"
    ),
    "boarding-school": (
        "S' = -beta S I/N; I' = beta S I/N - gamma I; R' = gamma I; N = S+I+R; beta=0.5; gamma=0.25; S(0)=762; "
        "I(0)=1; R(0)=0"
    ),
    "ross": ("Ih' = m a b Iv (1-Ih) - r Ih; Iv' = a c Ih (1-Iv) - mu Iv; m=10; a=0.3; b=0.5; c=0.5; r=0.01; mu=0.1"),
    "virus": (
        "T' = lam - d T - beta T V; I' = beta T V - delta I; V' = p I - c V; lam=10000; d=0.01; beta=2.4e-8; "
        "delta=1; p=3000; c=23; T(0)=1e6; I(0)=0; V(0)=0.001"
    ),
    "chemostat": "N' = a1 C N/(1+C) - N; C' = -C N/(1+C) - C + a2; a1=2; a2=3",
    "enzyme": (
        "S' = -k1 E S + km C; E' = -k1 E S + (km + k2) C; C' = k1 E S - (km+k2) C; P' = k2 C; k1=1; km=0.5; "
        "k2=0.3; S(0)=10; E(0)=1; C(0)=0; P(0)=0"
    ),
    "infusion": "C' = D - V C/(K + C); D=2; V=5; K=3; C(0)=0",
    "schnakenberg": "u' = a - u + u^2 v; v' = b - u^2 v; a=0.1; b=0.9",
    "brusselator": "x' = a - (b+1) x + x^2 y; y' = b x - x^2 y; a=1; b=3",
    "fitzhugh-nagumo": (
        "v' = v - v^3/3 - w + I; w' = eps (v + a - b w); I=0.5; eps=0.08; a=0.7; b=0.8; v in [-3,3]; "
        "w in [-2,2]; v(0)=-1; w(0)=0"
    ),
    "selkov": "x' = -x + a y + x^2 y; y' = b - a y - x^2 y; a=0.08; b=0.6",
    "gut-and-blood": "G' = -ka G; B' = ka G - ke B; ka=1.2; ke=0.2; G(0)=500; B(0)=0",
    "transcription": "m' = k - a m; p' = b m - d p; k=2; a=0.2; b=5; d=0.02; m(0)=0; p(0)=0",
    "three-stages": (
        "J(t+1) = P1 J + F A; S(t+1) = G1 J + P2 S; A(t+1) = G2 S + P3 A; P1=0.3; F=4; G1=0.2; P2=0.5; G2=0.3; P3=0.8"
    ),
    "bernardelli": "a(t+1) = 6 c; b(t+1) = a/2; c(t+1) = b/3; a(0)=100; b(0)=0; c(0)=0",
    "immigration": "N -> N + 1 at b N + nu; N -> N - 1 at d N; b=0.3; d=0.5; nu=2; N(0)=0",
    "ageing": "h(t) = a exp(b t); a=0.0001; b=0.085",
    "weibull": "h(t) = k t^(k-1)/L^k; k=2; L=10",
}

# "at": each equilibrium, with when it exists and when it is stable; None is not asked.
# "turns": every threshold. "groups": the number of parameters after scaling.
# "says" and "never": words on the page, where shortness or the wording is the point.
BOOK = {
    "gompertz": {
        "at": [("K", "always", "always")],
        "solution": "K exp(ln(10/K) exp(-r t))",
        "groups": 0,
        "says": ["ln(ln(K/N_0))/r"],
    },
    "gompertz-harvest": {"at": [("K exp(-q E/r)", "always", "always")], "says": ["N → K exp(-E q/r)"]},
    "bertalanffy": {"solution": "Linf - (Linf - 5) exp(-k t)", "groups": 0},
    "bertalanffy-mass": {
        "at": [("0", "always", "never"), ("(a/b)^3", "always", "always")],
        "solution": "(a/b + (1 - a/b) exp(-b t/3))^3",
    },
    "any-power": {"at": [("0", "always", None), ("(a/b)^(1/(1 - p))", "always", "p < 1")], "groups": 1},
    "quota": {
        "at": [("100000", "always", "never"), ("300000", "always", "always")],
        "solution": "100000 + 200000/(1 + exp(-0.04 t))",
        "never": ["tanh"],
    },
    "saturating-harvest": {"turns": [("transcritical", "h = a"), ("fold", "4 h = (1 + a)^2")]},
    "gene-switch": {"says": ["2 of 3 roots"]},
    "laser": {
        "at": [("0", "always", "G N0 < k"), ("N0/a - k/(a G)", "G N0 > k", "always")],
        "turns": [("transcritical", "N0 = k/G")],
    },
    "pitchfork": {
        "at": [("0", "always", "r < 0"), ("sqrt(r)", "r > 0", "always"), ("-sqrt(r)", "r > 0", "always")],
        "turns": [("pitchfork", "r = 0")],
    },
    "smith": {"at": [("0", "always", "never"), ("K", "always", "always")], "groups": 1, "says": ["(1 + c) ln("]},
    "haploid": {"solution": "WA^t/(WA^t + 99 Wa^t)"},
    "diploid": {
        "at": [("0", "always", None), ("1", "always", None), ("u/(s + u)", "always", "3 s u < 2 (s + u)")],
        "never": ["2-cycle", "left out"],
    },
    "mutation": {"at": [("nu/(mu + nu)", "always", "mu + nu < 2")], "groups": 1},
    "hawk-dove": {"at": [("0", "always", "never"), ("1", "always", "V > C"), ("V/C", "always", "V < C")]},
    "doses": {"solution": "800 (1 - 0.75^t)"},
    "harvested-recruits": {"turns": [("transcritical", "R = 1 + h")], "more": True, "never": ["2-cycle"]},
    "ricker": {
        "at": [("0", "always", "a < 1"), ("ln(a)/b", "a > 1", "a < e^2")],
        "turns": [("transcritical", "a = 1"), ("period-doubling", "a = e^2")],
        "never": ["ln(1/a)"],
    },
    "maynard-smith": {
        "at": [("0", "always", "R < 1"), ("(R - 1)^(1/b)/a", "R > 1", "b (1 - 1/R) < 2")],
        "says": ["R = b/(b - 2)"],
    },
    "volterra-fishing": {"at": [("0, 0", "always", "a < E"), ("(c + E)/d, (a - E)/b", "a > E", "never")], "turns": []},
    "leslie-gower": {"at": [("r/(a c), r/a", "always", "always")], "groups": 1},
    "rabbits-and-sheep": {
        "at": [
            ("0, 0", "always", "never"),
            ("3, 0", "always", "always"),
            ("0, 2", "always", "always"),
            ("1, 1", "always", "never"),
        ]
    },
    "competition-map": {
        "at": [
            ("0, 0", "always", "a, c < 1"),
            ("a - 1, 0", "a > 1", "c - 1 < d (a - 1)"),
            ("0, c - 1", "c > 1", "a - 1 < b (c - 1)"),
            ("(a - 1 - b (c - 1))/(1 - b d), (c - 1 - d (a - 1))/(1 - b d)", None, "b d < 1"),
        ]
    },
    "ricker-competition": {
        "turns": [("period-doubling", "r = 2"), ("transcritical", "a = 1"), ("transcritical", "b = 1")],
        "more": True,
    },
    "clumped-attacks": {"turns": [("neimark-sacker", "k = 1")], "says": ["Stable when: k < 1"]},
    "delayed-logistic": {"turns": [("transcritical", "r = 1"), ("neimark-sacker", "r = 2")]},
    "sis": {
        "R0": "beta/gamma",
        "solution": "(1000 - gamma N/beta)/(1 + (999 - gamma N/beta) exp((gamma - 1000 beta/N) t))",
        "says": ["A closed total"],
    },
    "sirs": {"R0": "1000 beta/gamma", "turns": [("transcritical", "gamma = 1000 beta")]},
    "seir": {"R0": "beta sigma/((mu + sigma) (mu + gamma))", "groups": 3},
    "vaccination": {
        "R0": "beta (1 - p)/(gamma + mu)",
        "turns": [("transcritical", "p = 1 - (gamma + mu)/beta")],
        "groups": 2,
    },
    "boarding-school": {"R0": "beta/gamma"},
    "ross": {"R0": "sqrt(m a^2 b c/(r mu))", "groups": 3},
    "virus": {"R0": "beta lam p/(d delta c)", "groups": 3},
    "chemostat": {
        "at": [
            ("0, a2", "always", "a1 a2/(1 + a2) < 1"),
            ("a1 (a2 - 1/(a1 - 1)), 1/(a1 - 1)", "a1 > 1 and a2 > 1/(a1 - 1)", "always"),
        ]
    },
    "enzyme": {"at": [("0, 1, 0, 10", "always", "always")]},
    "infusion": {"at": [("D K/(V - D)", "D < V", "always")], "groups": 1},
    "schnakenberg": {
        "at": [("a + b, b/(a + b)^2", "always", "b - a < (a + b)^3")],
        "turns": [("hopf", "b - a = (a + b)^3")],
        "says": ["(a + b)^3"],
        "never": ["now b ="],
    },
    "brusselator": {"at": [("a, b/a", "always", "b < 1 + a^2")], "turns": [("hopf", "b = 1 + a^2")]},
    "fitzhugh-nagumo": {"says": ["b eps + v*^2 = 1"]},
    "selkov": {"turns": [("hopf", "b^4 + (2 a - 1) b^2 + a + a^2 = 0")], "says": ["(a + b^2)^2"]},
    "gut-and-blood": {"solution": "500 ka (exp(-ke t) - exp(-ka t))/(ka - ke)"},
    "transcription": {"solution": "b k (1 - (a exp(-d t) - d exp(-a t))/(a - d))/(a d)", "groups": 1},
    "three-stages": {"eigenvalues": "(λ - P1) (λ - P2) (λ - P3) = F G1 G2", "says": ["The system is linear"]},
    "bernardelli": {"eigenvalues": "λ^3 = 1"},
    "immigration": {"solution": "nu (1 - exp((b - d) t))/(d - b)", "says": ["for one individual"]},
    "ageing": {"median": "ln(1 + b ln(2)/a)/b"},
    "weibull": {"median": "L ln(2)^(1/k)"},
}


def is_same(letters, found, book, given="always"):
    names = {*letters.usual, "λ"}
    found, book, given = (read_statement(text, names) for text in (found, book, given))
    return compare(letters, found, Target("", book, given, names=("λ",))).outcome == "same"


def joined(inequalities):
    return "never" if inequalities is False else " and ".join(inequalities) or "always"


@pytest.mark.parametrize("name", BOOK)
def test_the_books_answers(name):
    model, book = ecolab.parse(MODELS[name]), BOOK[name]
    found = ecolab.derive(model)
    letters, page = found.letters, as_text(found, model, "")
    now = {canonical(key): np.array([value]) for key, value in model.parameters.items()} | {"t": np.zeros(1)}

    def place(at):
        return [formulas.evaluate(each, now)[0] for each in at]

    assert "at" not in book or len(found.equilibria) == len(book["at"])
    for at, exists, stable in book.get("at", ()):
        (own,) = (each for each in found.equilibria if np.allclose(place(each.at), place(at.split(", "))))
        given = joined(own.exists_when)
        assert all(is_same(letters, *pair, given) for pair in zip(own.at, at.split(", "), strict=True))
        assert exists is None or is_same(letters, given, exists)
        assert stable is None or is_same(letters, joined(own.stable_when), stable, given)
    assert "turns" not in book or "more" in book or len(found.thresholds) == len(book["turns"])
    for kind, equation in book.get("turns", ()):
        assert any(own.type == kind and is_same(letters, own.condition, equation) for own in found.thresholds)
    answers = {
        "solution": found.solution and found.solution[model.variables[-1]],
        "R0": found.basic_reproduction_number,
        "eigenvalues": found.characteristic_equation,
        "median": found.waiting_times and found.waiting_times[0].median,
    }
    assert all(is_same(letters, answers[key], book[key]) for key in answers.keys() & book.keys())
    assert "groups" not in book or len(found.scaled.parameters) == book["groups"]
    groups = [key for key, text in found.scaled.parameters.items() if key != text] if found.scaled else []
    assert not {*groups} & {*map(with_greek, model.parameters)}  # β = βσ/γ would be nonsense
    assert all(words in page for words in book.get("says", ()))
    assert not any(words in page for words in book.get("never", ()))


HARVEST = "N' = r N (1 - N/K) - E N; r=1; K=100; E=0.2"
GREEK = "S' = μ - β S I - μ S; I' = β S I - (γ + μ) I; μ=0.02; β=2; γ=0.5"
SPELLED = "S' = mu - beta S I - mu S; I' = beta S I - (gamma + mu) I; mu=0.02; beta=2; gamma=0.5"
LOGISTIC = "x(t+1) = r x (1 - x); r=2.5"
RIVALS = "x' = x (1 - x - a y); y' = r y (1 - y - b x); a=0.5; b=0.5; r=1"
RICKER = "N(t+1) = a N exp(-b N); a=5; b=0.01"
# A model, the true answer, right answers and wrong ones.
ANSWERS = [
    (
        HARVEST,
        "K (1 - E/r)",
        [
            "N* = K(1-E/r)",
            "K(r-E)/r",
            "N*=K-K*E/r",
            r"N^* = K\left(1-\frac{E}{r}\right)",
            r"$N^{*}=\frac{K(r-E)}{r}$",
            "K - KE/r",
            "N = K(1-E/r)",
            "K*(1 - E/r)",
            "K* (1-E/r)",
            "K·(1−E/r)",
            "N* = K(1-E/r) = K - KE/r",
            r"\hat{N} = K(1-E/r)",
            "N∗ = K(1-E/r)",
            "Neq = K(1-E/r)",
            r"\(K-\dfrac{KE}{r}\)",
            r"K \cdot (1-E/r)",
            "N_{eq} = K(1-E/r)",
            "K(1-Er^{-1})",
        ],
        [
            "K(1-r/E)",
            "K(E/r-1)",
            "K(1-E)/r",
            "K - E/r",
            "1.001 K(1-E/r)",
            "K abs(1-E/r)",
            "r = K(1-E/r)",
            "N* = K = K(1-E/r)",
            "max(0,K(1-E/r))",
        ],
    ),
    (
        HARVEST,
        "K/(1 + (K/N_0 - 1) exp(-r t))",
        [
            "N(t) = K N_0 e^(rt)/(K + N_0(e^(rt)-1))",
            "N(t) = K N0/(N0 + (K-N0) e^{-rt})",
            r"\frac{K N_0}{N_0+(K-N_0)e^{-rt}}",
            "K N(0)/(N(0) + (K - N(0)) exp(-rt))",
            "K N₀/(N₀+(K-N₀)exp(-r*t))",
        ],
        ["K/(1+(K/N_0-1)e^(rt))", "K/(1+K/N_0 exp(-rt))"],
    ),
    (HARVEST, "r K/4", ["rK/4", "0.25rK", "MSY = rK/4", "(r/2)(K/2)", "0,25 r K"], ["rK/2", "r/4K+1"]),
    (
        HARVEST,
        "E < r",
        [
            "r>E",
            "E/r<1",
            "E ≤ r",
            "0<E<r",
            "r - E > 0",
            r"E \le r",
            r"E \leq r",
            "E <= r",
            "if E < r",
            "E<r.",
            r"E \lt r",
            r"E\leqslant r",
            "E =< r",
            "1 - E/r > 0",
            "0 ≤ E < r",
            "stable when E < r",
            r"E\le0.5r+0.5r",
        ],
        ["E>r", "E<r/2", "E<1", "E<1.001r", "E<r and K>1", "E<r or K>1000", "E<r and K < 1000000"],
    ),
    (
        GREEK,
        "β/(γ + μ)",
        [
            "beta/(gamma+mu)",
            "R0 = beta/(mu+gamma)",
            r"R_0=\frac{\beta}{\gamma+\mu}",
            "R₀ = β/(γ+µ)",
            r"\mathcal{R}_0 = \beta/(\gamma+\mu)",
        ],
        ["beta/gamma+mu", "beta/gamma"],
    ),
    (
        GREEK,
        "μ (β - γ - μ)/(β (γ + μ))",
        ["I* = mu/(gamma+mu) - mu/beta", "(mu/beta)(beta/(gamma+mu) - 1)"],
        ["mu/beta"],
    ),
    (
        SPELLED,
        "beta > gamma + mu",
        [
            "β > γ + μ",
            r"\beta>\gamma+\mu",
            r"\frac{\beta}{\gamma+\mu} > 1",
            "R0 = beta/(gamma+mu) > 1",
            "beta/(gamma+mu) ≥ 1",
        ],
        ["beta>gamma", "β<γ+μ"],
    ),
    (
        LOGISTIC,
        "1 < r < 3",
        [
            "r>1 and r<3",
            "3>r>1",
            "|2-r|<1",
            "abs(2-r)<1",
            "-1<2-r<1",
            "r > 1, r < 3",
            "r>1,r<3",
            "1<r,r<3",
            "r in (1,3)",
            r"r \in (1, 3)",
            "r ∈ (1,3)",
            r"1<r \text{ and } r<3",
            "r>1 AND r<3",
            "(r>1) and (r<3)",
            "(r-1)(3-r)>0",
            "r>1 && r<3",
            "r>1 ∧ r<3",
            "r<3,1<r",
            r"\left|2-r\right|<1",
        ],
        ["r<3", "1<r<3.001", "r>1 or r<3", "0<r<3", "1>r>3", "1<r<3 or r>1000"],
    ),
    (
        LOGISTIC,
        "3 < r < 1 + sqrt(6)",
        ["3<r<1+√6", r"3<r<1+\sqrt{6}", "r>3 and r^2-2r-5<0", "3<r<1+6^0.5"],
        ["3<r<3.45", "3<r<3.449"],
    ),
    (LOGISTIC, "1 - 1/r", ["(r-1)/r", "x* = 1 - r^-1", "x*=(r−1)/r", "1-r⁻¹"], ["r-1/r", "1/r-1"]),
    (
        RIVALS,
        "a < 1 and b < 1",
        ["a,b<1", "a<1, b<1", "max(a,b)<1", "a<1<1/b", "ab<1 and a<1 and b<1", "0<a,b<1"],
        ["ab<1", "a<1 or b<1", "a+b<2"],
    ),
    (
        RIVALS,
        "a < 1 and b < 1 or a > 1 and b > 1",
        ["(a<1 and b<1) or (a>1 and b>1)", "(1-a)(1-b)>0", "a,b<1 or a,b>1", "either a<1 and b<1, or a>1 and b>1"],
        ["a<1 and b<1"],
    ),
    (
        RIVALS,
        "r < 2 and b > 1 and a < 1 or r < 2 and b > 1 and a > 3",
        ["r < 2 and b > 1, and either a < 1, or a > 3", "r<2 and b>1 and (a<1 or a>3)"],
        ["r<2 and b>1 and a<1 or a>3"],
    ),
    (
        RICKER,
        "ln(a)/b",
        ["ln a / b", "log(a)/b", r"\frac{\ln a}{b}", "(1/b) ln a", "-ln(1/a)/b", "N* = (ln a)/b"],
        ["ln(a/b)", "log10(a)/b"],
    ),
    (RICKER, "1 < a < exp(2)", ["1<a<e^2", "0<ln(a)<2", "0 < ln a < 2", "|1-ln(a)|<1", "1<a<e²"], ["1<a<7.39"]),
    (
        GREEK,
        "β = γ + μ",
        [
            "beta/(gamma+mu) = 1",
            "gamma = beta - mu",
            "beta - gamma - mu = 0",
            "gamma+mu",
            "beta == gamma+mu",
            "beta_c = gamma + mu",
            "beta* = gamma+mu",
            "R0 = beta/(gamma+mu) = 1",
            "(beta-gamma-mu)^2=0",
            "gamma_c = beta - mu",
            "gamma* = beta-mu",
        ],
        [
            "beta=gamma",
            "beta = 1.001(gamma+mu)",
            "beta^2 = gamma+mu",
            "gamma_c = gamma+mu",
            "mu* = gamma+mu",
            "0=0",
            "beta=beta",
            "(beta-gamma-mu)(beta-1)=0",
        ],
    ),
]


@cache
def letters_for(text):
    model = ecolab.parse(text)
    return letters_of(model, dict.fromkeys(model.parameters, (0, 1)))


@pytest.mark.parametrize(("text", "true", "right", "wrong"), ANSWERS, ids=[row[1] for row in ANSWERS])
def test_answers_as_students_type_them(text, true, right, wrong):
    assert [typed for typed in right if not is_same(letters_for(text), typed, true)] == []
    assert [typed for typed in wrong if is_same(letters_for(text), typed, true)] == []


@pytest.mark.parametrize(
    "typed", ["ln a b", "ln a^2", "a < 1 or", "() < 1", "a = 1 < b", "(a < 1 or b < 1) and " * 6 + "(a < 2"]
)
def test_what_could_be_read_two_ways_or_none_is_refused(typed):
    with pytest.raises(ecolab.EcolabError):
        read_statement(typed, {"a", "b"})
