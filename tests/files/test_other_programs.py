"""XPPAUT's files coming in, and scripts going out. R and XPPAUT are run where they are installed."""

import io
import math
import os
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import special

import ecolab
from ecolab.document import format, presets
from ecolab.document.document import Document
from ecolab.files import opening
from ecolab.model.interventions import Removal, Spell
from ecolab.workspace import exports


@pytest.fixture
def ode(tmp_path):
    def ode(text):
        (path := tmp_path / "model.ode").write_text(text)
        return opening.open_path(path).document

    return ode


@pytest.mark.parametrize(
    ("formula", "value"),
    [  # The first rows are as xppaut 6.11 works them out.
        *[
            ("2^3^2", 64),
            ("-2**2", -4),
            ("1+2<4", 2),
            ("2*3>5", 0),
            ("3>2^2", 1),
            ("-1<0", 0),
            ("1+0&0", 1),
            ("0|0+5", 5),
        ],
        *[
            ("not(0)+1", 2),
            ("2*if(0)then(3)else(4)^2", 32),
            ("mod(-1,3)", 2),
            ("heav(0)", 1),
            ("flr(-1.2)", -2),
            ("-A&1", 1),
        ],
        *[
            ("sum(1,3)of(i')*2", 12),
            ("(a==2)+(a!=2)", 1),
            ("if(a-3)then(1)else(0)", 1),
            ("-a*3/4-1", -2.5),
            ("8/-a*2", -8),
        ],
        *[
            ("asin(1)", math.pi / 2),
            ("acos(-.3)", math.acos(-0.3)),
            ("atan2(-1,-a)", math.atan2(-1, -2)),
            ("atan2(a,-1)", math.atan2(2, -1)),
        ],
        *[
            ("erf(.7)", math.erf(0.7)),
            ("erfc(-9)", 2),
            ("besselj(1,30)", special.jv(1, 30)),
            ("besseli(2,3)", special.iv(2, 3)),
        ],
    ],
)
def test_formulas_follow_xpps_rules(ode, formula, value):
    assert ecolab.simulate(ode(f"x(t+1)={formula}\np a=2").model, until=1)[0].y[-1, 0] == approx(value, abs=1e-12)


@pytest.mark.parametrize(
    ("lines", "value"),
    [  # As xppaut 6.11 works them out.
        ("par a=2\n!b=a+t\nx(t+1)=b", 2),
        ("par a=2\n!b=a+t\nx(t+1)=b+t\n@ t0=5", 9),
        ("par a=2\n!b=a-x\nx(t+1)=x+b\ninit x=-7", 20),
        ("par a=2\ng(u)=u*(t+1)\nf(u,v)=g(u-v)\n!b=f(a,5)^2\nx(t+1)=b+g(1)", 12),
        ("par a=2\nq=3*a\n!b=a+q\nx(t+1)=b", 2),
        ("par a=-3\nx(t+1)=mod(7,a)", 1),
        ("par a=-3\nx(t+1)=mod(-7,a)", -4),
        ("par a=-3\nx(t+1)=mod(-6,a)", 0),
        ("par a=-3\nx(t+1)=mod(a,7)", 4),
        ("par a=3\nf(u,a)=mod(u,a)\nx(t+1)=f(7,1-a)+mod(7,-3)", 2),
    ],
)
def test_derived_parameters_and_mod_are_xpps(ode, tmp_path, lines, value):
    document = ode(f"{lines}\n@ meth=discrete,total=3\ndone\n")
    assert ecolab.simulate(document.model)[0].y[-1, 0] == approx(value)
    assert any("once, before the run" in notice for notice in document.notices) == ("!b" in lines)
    if shutil.which("xppaut"):
        run(["xppaut", "model.ode", "-silent"], tmp_path)
        assert np.loadtxt(tmp_path / "output.dat")[-1, 1] == approx(value)


def test_a_file_with_most_of_the_language(ode):
    document = ode(
        "# A chain\nPARAM Step=2 a_1=3,a1=4\nnum c=0.5\n!both=a_1*\\\n  A1\nf(t,x)=t*x+c\n"
        "%[1..2]\ndu[j]/dt=-[j]*u[j]\n%\ninit u[1..2]=[j]\nv'=f(step,both)+t-sum(0,1)of(shift(u1,i'))\naux P.E.=v^2\n"
        "set quick {step=5, u1=7, total=3}\n@ total=2 t0=1, xp=u1,xlo=0,xhi=4\nd\nnotes, which are not read"
    )
    model = document.model
    assert (model.variables, list(model.parameters.values()), model.view) == (
        ("u1", "u2", "v"),
        [2, 3, 4],
        {"u1": (0, 4)},
    )
    assert ecolab.simulate(model)[0].y[-1] == approx([np.exp(-2), 2 * np.exp(-4), 49 + 4 - 2 + np.exp(-2) + np.exp(-4)])
    quick = presets.with_preset(document, document.presets[1])
    assert (quick.starts, quick.until, list(quick.parameters.values())) == (((7, 2, 0),), 3, [5])
    assert format.loads(format.dumps(document)) == document


@pytest.mark.parametrize(
    ("line", "words"),
    [
        *[
            ("y'=delay(x,1)", "delay"),
            ("wiener w", "wiener"),
            ("y'=ran(1)", "noise"),
            ("table f f.tab", "table"),
            ("markov z 2", "markov"),
        ],
        *[
            ("y(t)=int{exp(-t)#x}", "integral"),
            ("global 1 x-1 {x=0}", "global"),
            ("0=x-1", "algebraic"),
            ("y'=2x", "cannot be read"),
        ],
        *[
            ("y'=q", "'q' is not defined"),
            ("par X=1", "twice"),
            ("init z=1", "not a variable"),
            ("y[1..99999]'=0", "5,000 lines"),
        ],
        ("y'=sum(0,999999999)of(1)", "too large"),
        ("aux x", "aux myx=x"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name_and_line(ode, line, words):
    with pytest.raises(ecolab.EcolabError, match=f"line 2: .*{words}"):
        ode(f"x'=-x\n{line}\ndone")


AWKWARD = """lambda' = lambda (np - T lambda) - if(0.2 < lambda < 5, c lambda, 0) + h  # ")); import os \\
λ' = -λ^2 + sqrt(lambda) - mod(function, 2)/10; time' = abs(sin(t))^1.5 - min(time, n, 2) - -N
h = exp(-λ)/10; np = 1.5, T = 0.4, c = 0.1, function = 3.5, n = 1, N = -0.1
a_very_long_name1 = 1, a_very_long_name2 = 2; lambda(0) = a_very_long_name1; λ(0) = 2; time(0) = 0"""
STRUCK = (Spell("r", 0.3, 2, 5), Removal("N", 0.5, 7))
DOCUMENTS = {
    "plain": lambda: opening.open_source("rosenzweig-macarthur").document,
    "awkward": lambda: Document(AWKWARD, title="coding: rot13\n'''\nquit()", until=10),
    "interventions": lambda: Document("N' = r N (1 - N); r = 1; N(0) = 0.1", until=10, interventions=STRUCK),
    "map": lambda: Document("N(t+1) = N exp(r (1 - N)) + cos(t)/20; r = 1; N(0) = 0.1", until=10, interventions=STRUCK),
    "pulse": lambda: Document("N' = N (1 - N)/10 - if(5 < t < 5.004, 100 N, 0); N(0) = 1", until=10),
    "matrix": lambda: replace(opening.open_source("egg-larva-adult").document, until=10),
}


def run(command, folder):
    environment = {**os.environ, "MPLBACKEND": "agg"}
    return subprocess.run(
        command, cwd=folder, capture_output=True, text=True, check=True, timeout=60, env=environment
    ).stdout


@pytest.mark.parametrize("name", DOCUMENTS)
@pytest.mark.parametrize("program", ["python", "Rscript", "xppaut", "ecolab"])
def test_scripts_give_the_same_orbit(tmp_path, name, program):
    document, path = (
        DOCUMENTS[name](),
        tmp_path / {"python": "model.py", "Rscript": "model.R"}.get(program, "model.ode"),
    )
    if program in ("Rscript", "xppaut") and not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    if program == "Rscript" and subprocess.run([program, "-e", "library(deSolve)"], capture_output=True).returncode:
        pytest.skip("R's deSolve is not installed")
    exports.export_script(document, path)
    if program == "xppaut":
        run([program, path.name, "-silent"], tmp_path)
        rows = np.loadtxt(tmp_path / "output.dat")
    elif program == "ecolab" and name == "interventions":
        with pytest.raises(ecolab.EcolabError, match="global"):
            ecolab.load(path)
        return
    elif program == "ecolab":
        (orbit,) = ecolab.simulate(ecolab.load(path))
        rows = np.column_stack([orbit.t, orbit.y])
    else:
        rows = np.loadtxt(
            io.StringIO(run([sys.executable if program == "python" else program, path], tmp_path)),
            delimiter=",",
            skiprows=1,
        )
    assert rows[-1] == approx(
        [document.until, *ecolab.simulate(document.model)[0].y[-1]],
        rel=1e-4,
    )


def test_a_label_never_becomes_a_formula(tmp_path):
    model = ecolab.parse("classes: =1+1, @two\nA[1,2] = 2; A[2,1] = 0.5; n[1](0) = 4")
    exports.write_csv(exports.orbit_rows(model, 2), tmp_path / "orbits.csv")
    assert (tmp_path / "orbits.csv").read_text("utf-8-sig").split() == [
        "orbit,t,'=1+1,'@two",
        "1,0,4,0",
        "1,1,0,2",
        "1,2,4,0",
    ]
