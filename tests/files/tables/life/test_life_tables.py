"""Life tables in the textbooks' spellings, and squares that are no matrix."""

import json
import re

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import ecolab
from ecolab.cli.main import main
from ecolab.document import format
from ecolab.files.tables.matrices.matrix_text import document_of_matrix
from ecolab.workspace import matrix_edits

SEED_BANK = ",seed,plant\nseed,0.5,4\nplant,0.2,0\n"


@pytest.fixture
def load(tmp_path):
    def load(content):
        (path := tmp_path / "table.csv").write_text(content, "utf-8")
        return ecolab.analyse(ecolab.load(path))

    return load


# Each is lx = 1, 1/2, 1/4 with mx = 0, 2, 8, so that R0 = 3, and 1/λ + 2/λ² = 1 at λ = 2.
@pytest.mark.parametrize(
    "content",
    [
        "x,nx,mx\n0,200,0\n1,100,2\n2,50,8\n3,0,0\n",
        "x,S(x),b(x)\n0,500,0\n1,250,2\n2,125,8\n3,0,\n",
        "x,S(x),b(x)\n0,1,0\n1,0.5,2\n2,0.25,8\n",
        "x,s_x,b_x\n0,0.5,0\n1,0.5,2\n2,0,8\n",
        "age,px,mx\n0,0.5,0\n1,0.5,2\n2,NA,8\n",
        "AGE,PX,MX\n2,-,8\n1,0.5,2\n0,0.5,0\n",
        "age,qx,fx\n0,0.5,0\n1,0.5,2\n2,1,8\n3,,\n",
        "age,1000qx,mx\n0,500,0\n1,500,2\n2,1000,8\n",
        "Age;Survival rate (%);Fecundity\n0;50;0\n1;50;2\n2;0;8\n",
        "Age,Survival,Fecundity\n0,100%,0\n1,50%,2\n2,25%,8\n",
        "age,dx,mx\n0,40,0\n1,20,2\n2,20,8\n",
        "age,lx,lxmx\n0,1,0\n1,0.5,1\n2,0.25,2\nTotal,1.75,3\n",
        "age,lx,Fx\n0,1,0\n1,0.5,2\n2,0.25,8\n",
        "x,ax,lx,dx,qx,Fx\n0,200,1,0.5,0.5,0\n1,100,0.5,0.25,0.5,200\n2,50,0.25,0.25,1,400\n",
        "x,ax,lx,log10 ax,kx,Fx,mx,lxmx\n0,200,1,2.3,0.3,-,-,-\n1,100,0.5,2,0.3,200,2,1\n2,50,0.25,1.7,,400,8,2\n",
        "x,l(x),b(x),g(x) = l(x+1)/l(x),l(x)b(x),l(x)b(x)x\n0,1,0,0.5,0,0\n1,0.5,2,0.5,1,1\n2,0.25,8,0,2,4\n",
        "$x$,$l_x$,$m_{x}$\n0,1,0\n1,0.5,2\n2,0.25,8\n",
        '"","x","l.x.","m.x."\n"1",0,1,0\n"2",1,0.5,2\n"3",2,0.25,8\n',
        '"age" "lx" "mx"\n"1" 0 1 0\n"2" 1 0.5 2\n"3" 2 0.25 8\n',
        "  age   lx mx\n1   0 1.00  0\n2   1 0.50  2\n3   2 0.25  8\n",
        ",lx,mx\n0,1.0,0\n1,0.5,2\n2,0.25,8\n",
        '"","lx","mx"\n"1",1,0\n"2",0.5,2\n"3",0.25,8\n',
        "Alter;lx;mx\n0;1;0\n1;0,5;2\n2;0,25;8\n",
        "Alter;Überlebende;Nachkommen pro Weibchen\n0;80;0\n1;40;2\n2;20;8\n",
        "Classe d'âge;Taux de survie;Fécondité\n0;0,5;0\n1;0,5;2\n2;0;8\n",
        "Edad (años);Mortalidad (%);Crías por hembra\n0;50;0\n1;50;2\n2;100;8\n",
        "Age class,lx,mx\n1,1,0\n2,0.5,2\n3,0.25,8\n",
        "Stage,nx,mx\n1,80,0\n2,40,2\n3,20,8\n",
        "x,l,m\n0,1,0\n1,0.5,2\n2,0.25,8\n",
        "Age (x) Survivorship (lx) Fecundity (mx)\n0 1 0\n1 0.5 2\n2 0.25 8\n",
        "Age,Number alive,Offspring per female\n0-1,80,0\n1-2,40,2\n2-3,20,8\n3+,0,0\n",
        "Age,Survivors,Proportion surviving,Young\nx,nx,lx,mx\n0,80,1,0\n1,40,0.5,2\n2,20,0.25,8\n",
        "Age, survival and fecundity\nage,nx,bx\n0 yr,80,0\n1 yr,40,2\n2 yr,20,8\n",
        "Age (x),Survival (sx),Fecundity (bx),Number (nx)\n0,0.5,0,100\n1,0.5,2,90\n2,0,8,5\n",
        "AgeClass,AnnualSurvivorship,BirthRate\n0,0.5,0\n1,0.5,2\n2,0,8\n",
        "x,0,1,2\nnx,80,40,20\nbx,0,2,8\n",
        "Stage,nx,mx\negg,80,0\nnymph,40,2\nadult,20,8\n",
        "Age,mx,qx,ax,lx,Lx,fx\n0,0.667,0.5,0.5,1000,750,0\n1,0.667,0.5,0.5,500,375,2\n2,2,1,0.5,250,125,8\n",
    ],
)
def test_every_spelling_gives_the_same_life_table(load, content):
    found = load(content)
    assert (found.growth_rate, found.net_reproductive_rate) == approx((2, 3))


@pytest.mark.parametrize(
    ("content", "matrix"),
    [
        ("Age,Px,Fx\n1,0.5,0\n2,0.25,4\n3,0,32\n", [[0, 4, 32], [0.5, 0, 0], [0, 0.25, 0]]),
        ("Age,Fx,Px\n0,1,0.5\n1,4,0.25\n2,32,\n", [[1, 4, 32], [0.5, 0, 0], [0, 0.25, 0]]),
        ("i,P_i,F_i\n1,0.5,0\n2,0.25,4\n3,0,32\n", [[0, 4, 32], [0.5, 0, 0], [0, 0.25, 0]]),
        ("P,F\n0.5,1\n0,4\n", [[1, 4], [0.5, 0]]),
        ("Age class,Sx,Fx\n1,0.5,0\n2,0.25,4\n3+,0.1,32\n", [[0, 4, 32], [0.5, 0, 0], [0, 0.25, 0.1]]),
        ("age,qx,Fx\n1,0.7,0\n2,1,4\n", [[0, 4], [0.3, 0]]),
        ("x,lx,Px,Fx\n0,1,,\n1,0.8,0.5,1\n2,0.4,0,4\n", [[1, 4], [0.5, 0]]),
        (",survival,fecundity\njuvenile,0.5,0\nadult,0.8,3\n", [[0, 3], [0.5, 0.8]]),
        ("stage,P,G,F\negg,0,0.6,0\nyoung,0.7,0.1,0\nadult,0.8,0,60\n", [[0, 0, 60], [0.6, 0.7, 0], [0, 0.1, 0.8]]),
        ("age,px,mx\n0,0.5,0\n1,0.6,2\n2+,0.8,4\n", [[1, 2], [0.6, 0.8]]),
    ],
)
def test_columns_that_are_a_matrixs_own_entries(load, content, matrix):
    found = load(content)
    assert (found.matrix.tolist(), found.fertility[0].tolist()) == (matrix, matrix[0])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("x,nx,ex,mx\n0,200,1,0\n1,100,1,2\n", "'nx' as number alive.*Not used: 'ex'"),
        ("x,Sx,mx\n0,0.5,0\n1,0.4,2\n2,0,2\n", "'Sx' has several meanings.*call it lx"),
        ("x,Sx,mx\n0,1,0\n1,0.4,2\n", "'Sx' has several meanings.*call it px"),
        ("x,px,fx\n0,0.5,0\n1,0,2\n", "Leslie matrix, call it Fx"),
        ("x,px,Fx\n0,0.5,0\n1,0,2\n", "call it mx"),
        ("x,nx,Fx\n0,200,0\n1,100,300\n", "births to the whole cohort"),
        ("x,px,mx\n1,0.5,0\n2,0,2\n", "no age 0"),
        ("x,px,mx\n0,0.5,0\n1,0.5,2\n", "breed no more"),
        ("lx,mx\n1,0\n0.5,2\n", "counted from 0"),
        ("x,lx,mx\n0,0.8,0\n1,0.4,2\n", "divided by that"),
        ("x lx dx mx ex\n0 1 0.5 0 1\n1 0.5 0.5 2\n", "missing from row 3"),
        ("0,0.3,0\n0,0.4,0.2\n6,0,0.5\n", "more sense from row to column"),
        ("30,4\n47,6\n", "look like counts"),
        ("x,lx,mx\n0,1,\n1,0.5,\n", "nobody breeds"),
        ("x,lx,px,mx\n0,1,0.9,0\n1,0.5,0.1,2\n", "disagree"),
        ("x,lx,mx\n0,1,0\n5,0.5,2\n", "whole step, of 5"),
        (",north,south\nhare,0.3,0.4\nlynx,0.1,0.6\n", "same classes"),
    ],
)
def test_each_guess_is_a_notice(load, content, words):
    assert re.search(words, " ".join(load(content).notices))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("year,hare,lynx\n2001,30,4\n2002,47,6\n2003,70,10\n", "row 2, column 1.*not a projection matrix"),
        ("prey,predator,Time (d)\n0.3,0.4,0\n0.2,0.5,0.5\n0.1,0.1,1\n", "column 3.*counts"),
        ("2001,30,4\n2002,47,6\n2003,70,10\n", "years"),
        ("day,0,1,2\nhare,30,47,70\nlynx,4,6,10\n", "counts"),
        ("date,hare,lynx\n2001-05-01,30,4\n2001-06-01,47,6\n", "counts"),
        (",day,N\n0,0,10\n1,7,20\n", "counts"),
        ("array([[0. , 8. ],\n       [0.5, 0. ],\n       [0.5, 0.\n ]])\n", "not square"),
        ("hare,lynx\n30,4\n47,6\n", "counts"),
        ("site,hare,lynx\nnorth,30,4\nsouth,47,6\n", "counts"),
        ("0,1,0\n1,0.5,2\n2,0.25,8\n", "head its columns age, lx and mx"),
        ("Alter,Anteil,Junge\n0,1,0\n1,0.5,2\n2,0.25,8\n", "head its columns age, lx and mx"),
        ("age,nx,dx\n0,80,40\n1,40,20\n2,20,20\n", "one column called mx"),
        ("age,lx male,lx female,mx\n0,1,1,0\n1,0.4,0.5,2\n", "'lx male' and 'lx female'"),
        ("site,age,lx,mx\nA,0,1,0\nA,1,0.5,2\nB,0,1,0\nB,1,0.4,3\n", "'site' tells several"),
        ("age,px,mx\n0,50,0\n1,50,2\n", "row 2, column 2.*percentages"),
        ("age,px,mx\n0,0.5,0\n1,,2\n2,0,2\n", "row 3, column 2.*blank"),
        ("age,lx,mx\n0,1,0\n1,0.5,NA\n2,0.2,2\n", "row 3, column 3.*'NA'"),
        ("age,lx,mx\n0,0.4,0\n1,0.8,2\n", "call it px"),
        ("age,px,mx\n0,0.4,1\n1,0,2\n", "call it Fx"),
        ("age,lx,mx\n0,1,0\n1,0.5,2\n2+,0.2,2\n", "how long"),
        ("age,lx,mx\n1,1,0\n2,0.5,2\n", "number the ages from 0"),
        ("x,lx,nFx\n0,1,0\n5,0.9,120\n", "per 1000"),
        ("site,pH,cover\nA,5.5,0.3\nB,6.1,0.5\n", "no projection matrix"),
        (",a,b\na,10,3\nb,25,40\n", "individuals that moved"),
        (",a,b,c\na,1,0.2,0.5\nb,0.2,1,0.3\nc,0.5,0.3,1\n", "correlations"),
        (",a,b,c\na,0,2.5,4\nb,2.5,0,3\nc,4,3,0\n", "distances"),
        ("from,to,value\na,b,0.5\na,b,0.4\n", "row 3, column 1.*twice"),
        ("age,nx,mx\n1,80,0\n2,40,2\n", "row for age 0"),
        ("Age,mx,qx,lx\n0,0.105,0.1,1000\n1,0.22,0.2,900\n2,2,1,720\n", "death rate"),
        ("age,lx,mx\n0,1,0,0\n1,0,5,2\n2,0,25,8\n", "semicolons"),
        ("Stage 1 0 0 6\nStage 2 0.3 NA 0\nStage 3 0 0.2 0.5\n", "row 2, column 3.*'NA'"),
    ],
)
def test_refusals(load, content, words):
    with pytest.raises(ecolab.EcolabError, match=words):
        load(content)


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("Stage 1 Stage 2\nStage 1 0 8\nStage 2 0.5 0\n", ["Stage 1", "Stage 2"]),
        ("Age 0 Age 1\n0 8\n0.5 0\n", ["Age 0", "Age 1"]),
        ("array([[0. , 8. ],\n       [0.5, 0. ]])\n", ["n1", "n2"]),
        ("0 & 8 \\\\\n0.5 & 0 \\\\\n", ["n1", "n2"]),
        ("       to\nfrom    young  old\n  young  0.00 0.50\n  old    8.00 0.00\n", ["young", "old"]),
        ("a,b,stage,notes\n0,8,a,counted in May\n0.5,0,b,\n", ["a", "b"]),
        ("adult 0 8\nadult 0.5 0\n", ["n1", "n2"]),
        ("stage,S,F\nS,0,8\nF,0.5,0\n", ["S", "F"]),
        ("stage,offspring,survivors\noffspring,0,8\nsurvivors,0.5,0\n", ["offspring", "survivors"]),
        ("from,to,value\nadult,young,8\nyoung,adult,0.5\n", ["young", "adult"]),
        ("to;from;rate\n1;2;8\n2;1;0,5\n", ["1", "2"]),
        ('"","Var1","Var2","value"\n"1","a","a",0\n"2","b","a",0.5\n"3","a","b",8\n', ["a", "b"]),
        (",b,a\na,8,0\nb,0,0.5\n", ["a", "b"]),
        (",a,b,n0\na,0,8,100\nb,0.5,0,20\n", ["a", "b"]),
        ("[0 8;0.5 0]\n", ["n1", "n2"]),
        ("|   | a | b |\n|:--|--:|--:|\n| a | 0 | 8 |\n| b | 0.5 | 0 |\n", ["a", "b"]),
        ("age 1,age 2\n0,8\n0.5,0\n", ["age 1", "age 2"]),
        ("year,1,2\n1,0,8\n2,0.5,0\n", ["1", "2"]),
        ("Survival and fecundity by age\n0 8\n0.5 0\n", ["n1", "n2"]),
    ],
)
def test_a_matrix_stays_a_matrix_and_keeps_every_cell(load, content, names):
    found = load(content)
    assert (found.matrix.tolist(), found.variables) == ([[0, 8], [0.5, 0]], names)


def test_a_printed_table_may_have_an_equals_sign(tmp_path):
    (path := tmp_path / "printed.txt").write_text("x l(x) b(x)\n0 1 0\n1 0.5 2\n2 0.25 8\nR0 = 3\n")
    assert ecolab.analyse(ecolab.load(path)).growth_rate == approx(2)


def test_a_seed_bank_has_its_r0_in_doubt_until_the_births_are_marked(tmp_path, capsys):
    def analysed(*arguments):
        assert main(["analyse", *map(str, arguments), "--json"]) == 0
        found = json.loads(capsys.readouterr().out)
        return found["net_reproductive_rate"], " ".join(found["notices"])

    (table := tmp_path / "bank.csv").write_text(SEED_BANK)
    rate, notices = analysed(table)
    assert (rate, "R₀ is 1.6" in notices) == (approx(0.5 + 0.2 * 4), True)
    assert analysed(table, "--births", "1,2") == (approx(0.2 * 4 / (1 - 0.5)), "")
    marked = matrix_edits.set_births(ecolab.load(table).document, {(1, 2)})
    (saved := tmp_path / "bank.ecolab").write_text(format.dumps(marked))
    assert analysed(saved) == (approx(1.6), "")
    for wrong in ("3,1", "2,2", "seed"):
        assert main(["analyse", str(table), "--births", wrong]) == 2


def test_only_a_first_row_that_could_be_survival_is_in_doubt(load):
    assert not load("0,0.2,6\n0.3,0,0\n0,0.2,0.5\n").notices
    assert "from n2 back to n1" in load("0,0.2,6\n0.3,0.4,0\n0,0.2,0.5\n").notices[0]


def test_births_are_marked_in_a_matrix_that_is_kept_as_numbers():
    matrix = np.full((60, 60), 0.01)
    marked = matrix_edits.toggle_fertility(document_of_matrix(matrix, [f"c{k}" for k in range(60)]), {(1, 2)})
    found = ecolab.analyse(format.loads(format.dumps(marked)).model)
    assert (found.matrix.tolist(), found.fertility[0, :3].tolist()) == (matrix.tolist(), [0.01, 0, 0.01])
    assert np.argwhere(ecolab.analyse(matrix_edits.set_births(marked, {(2, 9)}).model).fertility).tolist() == [[1, 8]]


def test_ages_are_preferred_to_the_numbers_of_classes(load):
    assert load("Age class,Age (years),lx,mx\n1,0,1,0\n2,1,0.5,2\n3,2,0.25,8\n").growth_rate == approx(2)


@pytest.mark.parametrize(
    ("content", "mend"),
    [
        ("stage,survival,growth,fecundity\njuv,0.4,0.5,0\nadult,0.6,0,4\n", "survival × growth"),
        ("Stage,Duration,Annual survival,Fecundity\njuv,7,0.8,0\nadult,30,0.8,80\n", "differ in length"),
        ("Age,lx,Litter size,Proportion breeding\n0,1,0,0\n1,0.5,4,0.2\n", "Multiply"),
    ],
)
def test_a_column_that_would_change_the_rates_is_not_passed_over(load, content, mend):
    with pytest.raises(ecolab.EcolabError, match=mend):
        load(content)


@pytest.mark.parametrize(
    "content",
    [
        "0,1\n1,4\n0.5,0\n",
        ",,Stage at t,\n,,juv,adult\nStage at t+1,juv,1,4\n,adult,0.5,0\n",
        ",,Stage at t+1,\n,,juv,adult\nStage at t,juv,1,0.5\n,adult,4,0\n",
    ],
)
def test_labels_round_a_matrix_say_which_way_it_runs(load, content):
    found = load(content)
    assert (found.growth_rate, *found.stable_distribution) == approx((2, 0.8, 0.2))


def lotka(ages, net_births):
    """The growth in one unit of age, with each class's births at its middle."""
    return np.exp(brentq(lambda r: np.dot(net_births, np.exp(-r * np.array(ages))) - 1, -1, 1))


@pytest.mark.parametrize(
    ("content", "share"),
    [
        ("x,nLx,nFx\n0,480000,0\n5,470000,0\n10,460000,0.2\n15,450000,0.3\n20,400000,0\n", 0.4886),
        ("x,5Lx,5Fx daughters\n0,4.8,0\n5,4.7,0\n10,4.6,0.2\n15,4.5,0.3\n20+,9,0\n", 1),
        ("x,lx,nLx,nFx\n0,100,98,0\n1,96,382,0\n5,95,470,0\n10,93,460,0.2\n15,91,450,0.3\n20,89,400,0\n", 0.4886),
        ("x,lx,ASFR per 1000\n0,100,0\n5,95,0\n10,93,200\n15,91,300\n20,89,0\n", 0.4886),
    ],
)
def test_a_demographers_births_are_for_each_year_of_a_class(load, content, share):
    found, net_births = load(content), share * np.array([4.6 * 0.2, 4.5 * 0.3])
    assert found.net_reproductive_rate == approx(net_births.sum())
    assert found.growth_rate == approx(lotka([12.5, 17.5], net_births) ** 5, rel=0.005)


def test_ages_may_be_the_middles_of_their_classes(load):
    found = load("x,lx,mx\n0.5,0.9,0\n1.5,0.8,0\n2.5,0.5,2\n3.5,0.1,3\n")
    assert found.net_reproductive_rate == approx(1.3)
    assert found.growth_rate == approx(lotka([2.5, 3.5], [1, 0.3]), rel=0.001)


def test_a_survival_rate_that_falls_from_1_is_survivorship(load):
    found = load("Age,Survival rate,Fecundity\n0,1,0\n1,0.5,2\n2,0.25,4\n3,0.1,10\n")
    assert found.net_reproductive_rate == approx(3)


@pytest.mark.parametrize(
    "content",
    [
        "stage,U1,U2,F1,F2\nseed,0.5,0,0,4\nplant,0.2,0,0,0\n",
        "from,to,rate,type\nplant,seed,4,fecundity\nseed,plant,0.2,survival\nseed,seed,0.5,survival\n",
    ],
)
def test_a_table_that_says_which_entries_are_births_needs_no_marking(load, content):
    found = load(content)
    assert (found.net_reproductive_rate, found.variables) == (approx(0.2 * 4 / (1 - 0.5)), ["seed", "plant"])


def test_a_seed_bank_with_births_below_its_first_row_is_given_one_other_reading(load):
    said = " ".join(load(",seed,seedling,adult\nseed,0.4,0,20\nseedling,0.05,0,3\nadult,0,0.2,0.5\n").notices)
    by_hand = (20 * 0.05 / (1 - 0.4) + 3) * 0.2 / (1 - 0.5)
    assert "the 3 from adult to seedling must be births" in said and f"R₀ is {by_hand:.4g}." in said
    said = " ".join(load(",seed,seedling,adult\nseed,0.4,0,20\nseedling,0.05,0,0.9\nadult,0,0.2,0.5\n").notices)
    assert "as in a seed bank" in said and "R₀ is" not in said
