"""Tables of counts are read by their meaning. Each case gives the very numbers that must come out."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import ecolab
from ecolab.document import format
from ecolab.document.document import Document
from ecolab.files.tables.counts.count_tables import by_name, read_counts, reading_of
from ecolab.files.tables.reader import read_table
from ecolab.workspace.fitting import counts_of, pooling_notices

ONE = ecolab.parse("N' = r N; r = 1")
TWO = ecolab.parse("N' = r N  # hare\nP' = -d P  # fox\nr = 1, d = 1")
GROWTH = {"N": [[0, 3], [2, 6], [4, 12]]}
HUNT = GROWTH | {"P": [[0, 40], [2, 20], [4, 10]]}


def read(text, model=ONE):
    """The data, and all that is said about how it was read."""
    reading = read_counts(read_table(text.encode(), "a.csv"), "a.csv", model)
    data = by_name(reading, model)
    return data, " ".join([*reading.notices(), reading.matches(), *pooling_notices(data)]).strip()


def series(data, model=ONE):
    counts = counts_of(data, model)
    points = np.column_stack([counts.times, counts.values])
    names = counts.names(model)
    return {names[k]: sorted(points[counts.variables == k].tolist()) for k in np.unique(counts.variables)}


def table(times, counts=(3, 6, 12, 24, 48, 96, 192, 384), header="time", separator=";"):
    return f"{header}{separator}N\n" + "".join(f"{t}{separator}{n}\n" for t, n in zip(times, counts, strict=False))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('"","census_day","N"\n"1",0,3\n"2",2,6\n"3",4,12\n', "only numbers"),
        ('"","x","N"\n"1",0,3\n"2",2,6\n"3",4,12\n', "'x' is used as time"),
        ('"";"Tag";"N"\n"7";0;3\n"9";2;6\n"4";4;12\n', "only numbers"),
        ("Unnamed: 0,day,N\n0,0,3\n1,2,6\n2,4,12\n", "only numbers"),
        (",Unnamed: 0,day,N\n0,0,0,3\n1,1,2,6\n2,2,4,12\n", "only numbers"),
        ("X,elapsed,N\n1,0,3\n2,2,6\n3,4,12\n", "only numbers"),
        ("sample,hours,N\n1,0,3\n2,2,6\n3,4,12\n", "'hours' is used as time"),
        ("census,day,N\n1,0,3\n2,2,6\n3,4,12\n", "only numbers"),
        ("tube,when,N\n1,0,3\n1,2,6\n1,4,12\n", "'when' is used as time"),
        ("No.,when,N\n1,0,3\n2,2,6\n3,4,12\n", "'when' is used as time"),
        ('"day" "N"\n"1" 0 3\n"2" 2 6\n"3" 4 12\n', "only numbers"),
        ('"day","N"\n"1",0,3\n"2",2,6\n"3",4,12\n', "only numbers"),
        ("day\tN\n1\t0\t3\n2\t2\t6\n3\t4\t12\n", "only numbers"),
        ("   day   N\n0    0   3\n1    2   6\n2    4  12\n", "only numbers"),
        ("N,day\n3,0\n6,2\n12,4\n", "'day' is used as time"),
        ("N,temp,Time (h)\n3,20,0\n6,21,2\n12,22,4\n", "'Time (h)' is used as time"),
        ("observer,N,t\nAl,3,0\nBo,6,2\nAl,12,4\n", "'t' is used as time"),
        ("year,day,N\n2020,0,3\n2020,2,6\n2020,4,12\n", "not 'year'"),
        ("x,day length,N\n0,12,3\n2,14,6\n4,13,12\n", "'x' is used as time"),
        ("n,N\n0,3\n2,6\n4,12\n", "'n' is used as time"),
        (",N\n0,3\n2,6\n4,12\n", "'column 1' is used as time"),
        ("0,3\n2,6\n4,12\n", "taken as its counts"),
        ("1,0,3\n2,2,6\n3,4,12\n", "only numbers"),
        ("day,Population size\n0,3\n2,6\n4,12\n", "taken as its counts"),
        ("day,N_obs,N_sd,log N\n0,3,1,1.1\n2,6,1,1.8\n4,12,2,2.5\n", "Left out: 'N_sd' and 'log N'"),
        ("day,N,N_warm\n0,3,4\n2,6,12\n4,12,36\n", "Left out: 'N_warm'"),
        ("Day,N\nDay 0,3\nDay 2,6\nDay 4,12\n", ""),
        ("t,Nt\n0,3\n2,6\n4,12\n", "N from 'Nt'"),
        ("day,n,mean,sd\n0,5,3,1\n2,4,6,1\n4,5,12,2\n", "N from 'mean'"),
        ("day,0,2,4\nN,3,6,12\n", "across row 1"),
        ("Pond B\n\n,Day 0,Day 2,Day 4,Total\nN,3,6,12,21\nCounted by hand\n", "across row 3"),
        ("N,3,6,12\nday,0,2,4\n", "across row 2"),
        ("day,0,2,4\ncount,3,6,12\n", "taken as its counts"),
        ("day,species,n\n0,N,3\n2,N,6\n4,N,12\n", "whose count"),
        ("day,N,fed\n0,3,y\n2,6,n\n4,12,N\n", "Left out: 'fed'"),
        ("day,phase,site,N\n0,a,old,3\n2,a,old,6\n4,b,new,12\n6,b,new,\n", "follow one another"),
    ],
)
def test_one_species(text, said):
    data, notices = read(text)
    assert (series(data), data.groups) == (GROWTH, {})
    assert said in notices


def test_with_no_header_falling_counts_are_not_the_time():
    assert series(read("81,0\n27,1\n9,2\n")[0]) == {"N": [[0, 81], [1, 27], [2, 9]]}


def test_a_plain_table_needs_no_notice():
    assert read("day,N\n0,3\n2,6\n4,12.125\n")[1] == ""


@pytest.mark.parametrize(
    "text",
    [
        "year,hares,foxes\n0,3,40\n2,6,20\n4,12,10\n",
        "Foxes (thousands),Number of hares,year\n40,3,0\n20,6,2\n10,12,4\n",
        "t,hare_count,FoxDensity,dead hares\n0,3,40,1\n2,6,20,1\n4,12,10,2\n",
        "t,n_hare,n_fox\n0,3,40\n2,6,20\n4,12,10\n",
        "time,species,count\n0,hare,3\n0,fox,40\n2,hare,6\n2,fox,20\n4,hare,12\n4,fox,10\n",
        "species,n,day\nHares,3,0\nHares,6,2\nHares,12,4\nFoxes,40,0\nFoxes,20,2\nFoxes,10,4\n",
        "day,who,N\n0,N,3\n0,P,40\n0,owl,1\n2,N,6\n2,P,20\n4,N,12\n4,P,10\n",
        ",t,variable,value\n0,0,N,3\n1,2,N,6\n2,4,N,12\n3,0,P,40\n4,2,P,20\n5,4,P,10\n",
        "species,day,seen\nhare,0,3\n,2,6\n,4,12\nfox,0,40\n,2,20\n,4,10\n",
        "0,hare,3\n0,fox,40\n2,hare,6\n2,fox,20\n4,hare,12\n4,fox,10\n",
        "hare,0,3\nhare,2,6\nhare,4,12\nfox,0,40\nfox,2,20\nfox,4,10\n",
        "day,group,count\n0,hare,3\n0,fox,40\n2,hare,6\n2,fox,20\n4,hare,12\n4,fox,10\n",
        "day,species,n,mean\n0,n,5,3\n0,p,5,40\n2,n,5,6\n2,p,5,20\n4,n,5,12\n4,p,5,10\n",
        "day,n,hare,fox\n0,5,3,40\n2,5,6,20\n4,5,12,10\n",
        ",hare,,fox,\nt,SD,mean,SD,mean\n0,1,3,1,40\n2,1,6,1,20\n4,1,12,1,10\n",
        "day,0,2,4\nN,3,6,12\nP,40,20,10\n",
        ",0,1,2\nday,0,2,4\nN,3,6,12\nP,40,20,10\n",
        "day,0,2,4,notes\nN,3,6,12,by night\nP,40,20,10,\n",
        "species,day,count\nowl,0,9\nhare,0,3\nhare,2,6\nhare,4,12\nfox,0,40\nfox,2,20\nfox,4,10\n",
        "species,day,count\nhare,1,\nhare,0,3\nhare,2,6\nhare,4,12\nfox,0,40\nfox,2,20\nfox,4,10\n",
        '"day" "species" "n"\n"0.N" 0 "N" 3\n"2.N" 2 "N" 6\n"4.N" 4 "N" 12\n'
        '"0.P" 0 "P" 40\n"2.P" 2 "P" 20\n"4.P" 4 "P" 10\n',
        "Time (days)   Hare population   Fox population\n0   3   40\n2   6   20\n4   12   10\n",
        "day   hare fox\n0   3 40\n2   6 20\n4   12 10\n",
        "time (d) N (per ha) P\n0 3 40\n2 6 20\n4 12 10\n",
        '"","t","N","P"\n"1",0,3,40\n"2",NA,NA,NA\n"3",2,6,20\n"4",4,12,10\n',
        "species,4,2,0\nfoxes,10,20,40\nhares,12,6,3\n",
        '"","species","X0","X2","X4"\n"1","hare",3,6,12\n"2","fox",40,20,10\n',
        "species,unit,0,2,4\nhare,ind,3,6,12\nfox,ind,40,20,10\n",
    ],
)
def test_two_species(text):
    data, _ = read(text, TWO)
    assert (series(data, TWO), data.groups) == (HUNT, {})


def test_the_time_is_not_a_variable_of_another_case():
    model = ecolab.parse("T' = r T; h' = -h; r = 1")
    assert series(read("t,h,T\n0,5,3\n2,4,6\n", model)[0], model) == {"T": [[0, 3], [2, 6]], "h": [[0, 5], [2, 4]]}


@pytest.mark.parametrize(
    ("header", "times", "meant"),
    [
        ("year", "97 98 99 00 01", [1997, 1998, 1999, 2000, 2001]),
        ("year", "98 99 0 1", [1998, 1999, 2000, 2001]),
        ("Jahr", "01 00 99 98", [2001, 2000, 1999, 1998]),
        ("yr", "00 01 98 99", [2000, 2001, 1998, 1999]),
        ("year", "'85 '95 '05", [1985, 1995, 2005]),
        ("t", "98 99 00 01", [1998, 1999, 2000, 2001]),
        ("year", "0 1 5 90", [0, 1, 5, 90]),
        ("year", "0 10 90 0 10 90", [0, 10, 90, 0, 10, 90]),
        ("day", "98 99 0 1", [98, 99, 0, 1]),
        ("winter", "98/99 99/00 00/01", [1998, 1999, 2000]),
        ("date", "13/1/49 13/1/50 13/1/51", [0, 365, 730]),
        ("date", "31.12.99 01.01.00", [0, 1]),
        ("date", "28-févr.-2024 01-mars-2024", [0, 2]),
        ("date", "2024-03-31T00:00:00+01:00 2024-03-31T13:00:00+02:00", [0, 0.5]),
        ("date", "30-Dec 2-Jan", [0, 3]),
        ("month", "Nov Dec Jan", [0, 1, 2]),
        ("time", "0:00 18:30 36:00 12:00", [0, 18.5, 36, 12]),
        ("time", "11:00AM 12:00PM 1:30PM", [11, 12, 13.5]),
        ("time", "0 30min 1h 2h", [0, 0.5, 1, 2]),
        ("time", "D0 D3 D10", [0, 3, 10]),
        ("time", "0 0,5 1,25", [0, 0.5, 1.25]),
    ],
)
def test_times(header, times, meant):
    data, _ = read(table(times.split(), header=header))
    assert data.times[np.argsort(data.rows[:, 0])].tolist() == approx(meant)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("year,month,N\n2020,11,3\n2020,12,6\n2021,1,12\n", [0, 1 / 12, 2 / 12]),
        ("month,year,N\nNov,2020,3\nDec,2020,6\nJan,2021,12\n", [0, 1 / 12, 2 / 12]),
        ("day,month,year,N\n28,2,2024,3\n1,3,2024,6\n1,4,2024,12\n", [0, 2, 33]),
        ("date,time,N\n2024-02-28,12:00,3\n2024-02-28,18:00,6\n2024-02-29,06:00,12\n", [0, 0.25, 0.75]),
        ("year,week,N\n2020,52,3\n2020,53,6\n2021,1,12\n", [0, 7 / 365.25, 14 / 365.25]),
        ("day,hour,N\n0,0,3\n0,12,6\n1,0,12\n", [0, 0.5, 1]),
        ("time,N\n0 days 00:00:00,3\n0 days 12:00:00,6\n1 days 00:00:00,12\n", [0, 12, 24]),
    ],
)
def test_a_time_in_several_parts(text, meant):
    times = read(text)[0].times
    assert (times - times[0]).tolist() == approx(meant)


@pytest.mark.parametrize(
    ("separator", "cells", "meant", "noticed"),
    [
        ("\t", "1,000 3,000 2,187,000", [1000, 3000, 2187000], True),
        (";", "1.250 12.500 1.250.000", [1250, 12500, 1250000], True),
        (",", "1.250 12.500 1.250.000", [1250, 12500, 1250000], True),
        (";", "1.250 12.500,5 3", [1250, 12500.5, 3], True),
        (";", "1.250 0,5 3", [1250, 0.5, 3], True),
        (";", "1,250 0,5 3", [1.25, 0.5, 3], False),
        (";", "2 45 1.200", [2, 45, 1200], True),
        ("\t", "300 650 1,325", [300, 650, 1325], True),
        ("\t", "99.125 100 101.375", [99.125, 100, 101.375], True),
        ("\t", "1.125 1200 3", [1.125, 1200, 3], False),
        (";", "1.250 2.500 5.000", [1.25, 2.5, 5], True),
        ("\t", "1,000 1,00,000 3", [1000, 100000, 3], True),
        (",", '"1,000" "3,000" NA "9,000"', [1000, 3000, 9000], False),
    ],
)
def test_a_column_settles_its_thousands_mark(separator, cells, meant, noticed):
    data, notices = read(table(range(9), cells.split(), separator=separator))
    assert (data.counts[:, 0].tolist(), bool(notices)) == (meant, noticed)


COLD, WARM = [[0, 3], [2, 6], [4, 12]], [[0, 4], [2, 12], [4, 36]]


def stacked(header, first, second):
    rows = [f"{t},{label},{n}\n" for label, points in ((first, COLD), (second, WARM)) for t, n in points]
    return f"day,{header},N\n" + "".join(rows)


@pytest.mark.parametrize(
    ("text", "names", "are_replicates"),
    [
        (stacked("treatment", "cold", "warm"), ["cold", "warm"], False),
        (stacked("treatment", "N", "P"), ["N", "P"], False),
        (stacked("food", "low", "high"), ["low", "high"], False),
        (stacked("temp", "15", "25"), ["temp 15", "temp 25"], False),
        (stacked("species", "aurelia", "caudatum"), ["aurelia", "caudatum"], False),
        (stacked("year", "2020", "2021"), ["year 2020", "year 2021"], False),
        (stacked("rep", "1", "2"), ["rep 1", "rep 2"], True),
        (stacked("Flask", "A", "B"), ["A", "B"], True),
        ("site,day,N\ncold,0,3\n,2,6\n,4,12\nwarm,0,4\n,2,12\n,4,36\n", ["cold", "warm"], False),
        ("day,N (cold),N (warm)\n0,3,4\n2,6,12\n4,12,36\n", ["cold", "warm"], False),
        ("day,N_cold,N_warm\n0,3,4\n2,6,12\n4,12,36\n", ["cold", "warm"], False),
        ("day,N 15,N 25\n0,3,4\n2,6,12\n4,12,36\n", ["15", "25"], False),
        (",cold,warm\nday,N,N\n0,3,4\n2,6,12\n4,12,36\n", ["cold", "warm"], False),
        ("day,N,N.1\n0,3,4\n2,6,12\n4,12,36\n", ["rep 1", "1"], True),
        ("day,N rep 1,N rep 2,N mean\n0,3,4,3.5\n2,6,12,9\n4,12,36,24\n", ["rep 1", "rep 2"], True),
        (stacked("site", "cold", "warm").replace("2,cold", "2,Cold."), ["cold", "warm"], False),
        (stacked("genotype", "AA", "Aa"), ["AA", "Aa"], False),
        ("day,species,rep1,rep2\n0,N,3,4\n2,N,6,12\n4,N,12,36\n", ["rep1", "rep2"], True),
        ("day,rep1,rep2\n0,3,4\n2,6,12\n4,12,36\n", ["rep1", "rep2"], True),
        ("species,site,0,2,4\nN,cold,3,6,12\nN,warm,4,12,36\n", ["cold", "warm"], False),
    ],
)
def test_groups_are_kept_apart(text, names, are_replicates):
    data, notices = read(text)
    assert (list(data.groups), data.are_replicates, "pooled" in notices) == (names, are_replicates, True)
    assert [series(data.choosing(name))["N"] for name in names] == [COLD, WARM]
    chosen = data.choosing(names[1])
    assert format.loads(format.dumps(Document(ONE.text, data=chosen))).data == chosen
    again = reading_of(data, ONE).observations()
    assert [series(again.choosing(name))["N"] for name in again.groups] == [COLD, WARM]


@pytest.mark.parametrize(
    "text",
    [
        "day,treatment,N\n0,a,3\n1,b,5\n2,a,6\n3,b,7\n4,a,12\n5,b,9\n",
        "day,temp,N\n0,15,3\n2,15,6\n4,15,12\n1,25,5\n3,25,7\n5,25,9\n",
        "day,temp,N\n0,15,3\n0,25,5\n1,25,7\n2,15,6\n3,25,8\n4,15,12\n5,25,9\n",
    ],
)
def test_treatments_counted_on_different_days_are_still_two(text):
    data, _ = read(text)
    assert (len(data.groups), series(data.choosing(next(iter(data.groups))))) == (2, GROWTH)


def test_replicates_within_treatments_of_a_long_table():
    rows = [f"{t},{site},{rep},{name},{t + rep}" for t in (0, 1) for site in "ab" for rep in (1, 2) for name in "NP"]
    data, _ = read("\n".join(["t,site,rep,species,n", *rows]), TWO)
    points = [[0, 1], [0, 2], [1, 2], [1, 3]]
    assert (list(data.groups), series(data.choosing("b"), TWO)) == (["a", "b"], {"N": points, "P": points})
    assert "pooled as replicates" in pooling_notices(data.choosing("b"))[1]


def test_another_species_is_not_taken_for_a_treatment():
    data, notices = read("day,N,owls\n0,9,1\n0,11,0\n1,18,1\n1,22,2\n2,37,3\n2,43,2\n3,75,4\n3,85,3\n")
    assert (data.groups, "pooled as replicates" in notices) == ({}, True)


def test_a_very_long_table_of_many_species_fits_in_a_document():
    model = ecolab.parse("\n".join(f"x{k}' = -x{k}" for k in range(40)))
    data, _ = read("t,name,value\n" + "".join(f"{t},x{k},{t + k}\n" for k in range(40) for t in range(500)), model)
    assert data.counts.tolist() == np.add.outer(np.arange(500), np.arange(40)).tolist()


@pytest.mark.parametrize(
    ("text", "model", "words"),
    [
        ("N,P\n3,40\n6,20\n12,10\n", TWO, "row 1: no column is headed as time.*--time"),
        ("0,3,40\n2,6,20\n4,12,10\n", TWO, "no column is named after a variable.*--column"),
        (",when,N\n1,0,3\n2,1,6\n3,5,12\n4,11,24\n", ONE, "no column is headed as time"),
        ("3,0\n6,1\n12,2\n24,3\n", ONE, "no column is headed as time"),
        ("t,N per day\n0,1\n1,2\n", ONE, "no column is named after a variable"),
        pytest.param(f"t,N\n{'9' * 5000}x,1\n1,2\n2,4\n", ONE, "row 2, column 1", id="a very long cell"),
        ("5,3\n1,6\n40,2\n", ONE, "no column is headed as time"),
        ("t,log N,N/K\n0,1,0.1\n1,2,0.2\n", ONE, "no column is named after a variable"),
        ("t,N (log10)\n0,1\n1,2\n", ONE, "no column is named after a variable"),
        ("t,species,count\n0,vole,3\n0,owl,1\n1,vole,6\n1,owl,2\n", TWO, "'species' names no variable"),
        ("day,N,N,day,N\n0,3,3,1,4\n2,6,6,3,12\n", ONE, "row 1, column 4: .*different times"),
        ("day,0,2,4\nN,3,six,12\n", ONE, "row 2, column 3: 'six' is not a number"),
        ("t\tN\n0\t1,000\n1\t3,000\n", ONE, "row 2, column 2: '1,000' could be"),
        ("t,N\n1,2,5\n2,3,5\n3,4,5\n", ONE, "more cells than the header"),
        ("t,N\n22:00,3\n23:00,6\n0:00,12\n", ONE, "row 4, column 1: the clock goes back"),
        ("day,N\n0,3\n2,6\nday,N\n0,4\n2,12\n", ONE, "row 4, column 1"),
    ],
)
def test_what_could_be_meant_otherwise_is_refused(text, model, words):
    with pytest.raises(ecolab.EcolabError, match=words):
        read(text, model)


@settings(max_examples=120, derandomize=True)
@given(
    counts=st.lists(st.tuples(st.integers(0, 10**7), st.integers(0, 999)), min_size=3, max_size=7),
    step=st.integers(1, 9),
    shape=st.sampled_from(["wide", "long", "across"]),
    order=st.permutations(range(3)),
    corner=st.sampled_from([None, "", "Unnamed: 0", "X"]),
    separator=st.sampled_from(",;\t"),
)
def test_the_shape_of_a_table_does_not_change_its_counts(counts, step, shape, order, corner, separator):
    wide = [["day", "hares", "fox"], *([k * step, *pair] for k, pair in enumerate(counts))]
    long = [["day", "species", "n"], *([row[0], wide[0][k], row[k]] for row in wide[1:] for k in (1, 2))]
    rows = [[row[k] for k in order] for row in (long if shape == "long" else wide)]
    if shape == "across":
        rows = [list(row) for row in zip(*wide, strict=True)]
    if corner is not None:
        rows = [[k or corner, *row] for k, row in enumerate(rows)]
    data, _ = read("\n".join(separator.join(map(str, row)) for row in rows), TWO)
    assert series(data, TWO) == {name: [[row[0], row[k]] for row in wide[1:]] for k, name in ((1, "N"), (2, "P"))}


@pytest.mark.parametrize(
    ("header", "times", "meant"),
    [
        ("Date", ["28/05", "30/05", "01/06", "03/06"], [0, 2, 4, 6]),
        ("Date", ["05.28", "05.30", "06.01", "06.03"], [0, 2, 4, 6]),
        ("Month", ["2019.11", "2019.12", "2020.01", "2020.02"], [10, 11, 12, 13]),
        ("Month", [10, 11, 12, 1], [10, 11, 12, 13]),
        ("Week", [51, 52, 1, 2], [51, 52, 53, 54]),
        ("Day of year", [360, 364, 3, 7], [360, 364, 368, 372]),
        ("Time", ["11:00", "12:00", "1:00", "2:00"], [11, 12, 13, 14]),
        ("Time", ["9.30", "9.45", "10.00", "10.15"], [9.5, 9.75, 10, 10.25]),
        ("Years ago", [21, 19, 4, 0], [0, 2, 17, 21]),
        ("Day", [29, 30, 1, 2], [29, 30, 1, 2]),
    ],
)
def test_times_that_pass_for_numbers_are_read_as_meant_or_pointed_out(header, times, meant):
    data, said = read(table(times, header=header))
    assert series(data)["N"] == sorted([time, count] for time, count in zip(meant, (3, 6, 12, 24), strict=True))
    assert said


@pytest.mark.parametrize(
    "times", [["230520", "230522", "230601"], ["0520", "0522", "0601"], ["01/02", "03/02", "05/02"]]
)
def test_dates_that_could_be_read_in_two_ways_are_refused(times):
    with pytest.raises(ecolab.EcolabError, match="2024-03-01"):
        read(table(times, header="Date"))


@pytest.mark.parametrize(
    ("text", "step"),
    [
        ("Day,Month,Count\n30,5,3\n1,6,6\n3,6,12\n", 2),
        ("Year,Quarter,Count\n2000,Q3,3\n2000,Q4,6\n2001,Q1,12\n", 0.25),
        ("day,N,density,sd\n0,5,3,1\n2,5,6,1\n4,5,12,1\n", 2),
        ("Generation,Day,N\n1,0,3\n2,2,6\n3,4,12\n", 2),
    ],
)
def test_other_ways_to_lay_out_a_doubling(text, step):
    times, counts = np.transpose(series(read(text)[0])["N"])
    assert (np.diff(times).tolist(), counts.tolist()) == ([step, step], [3, 6, 12])


def test_flasks_down_the_side_and_days_across_the_top_are_replicates():
    data, said = read("Flask,Day 0,Day 2,Day 4\n1,3,6,12\n2,4,8,16\n")
    assert series(data)["N"] == [[0, 3], [0, 4], [2, 6], [2, 8], [4, 12], [4, 16]] and "pooled" in said
