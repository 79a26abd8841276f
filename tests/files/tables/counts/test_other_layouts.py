"""Counts as data portals, instruments and other locales lay them out. Unless a case says otherwise, they double."""

import numpy as np
import pytest
from pytest import approx

import ecolab
from ecolab.files.tables.counts.count_tables import by_name, read_counts
from ecolab.files.tables.reader import read_table
from ecolab.workspace.fitting import counts_of

ONE = ecolab.parse("N' = r N; r = 1")
TWO = ecolab.parse("N' = r N  # prey\nP' = -d P  # predator\nr = 1, d = 1")


def read(text, model=ONE):
    reading = read_counts(read_table(text.encode(), "a.csv"), "a.csv", model)
    return by_name(reading, model), " ".join(reading.notices())


def points(data, model=ONE, variable=0):
    counts = counts_of(data, model)
    own = counts.variables == variable
    return counts.times[own].tolist(), counts.values[own].tolist()


@pytest.mark.parametrize(
    ("cells", "meant"),
    [
        (["4.000 x 10^5", "8.5×10⁵", "1.6 X 10^6"], [4e5, 8.5e5, 1.6e6]),
        (["4,125 · 10^-2", "10^(-1)", "2,5*10^0"], [0.04125, 0.1, 2.5]),
        (["650000", "1.087 million", "2 billion"], [650000, 1087000, 2e9]),
        (["3", "6*", "12 †"], [3, 6, 12]),
        (["3,5 ± 0,2", "7 ± 1", "14+/-2"], [3.5, 7, 14]),
    ],
)
def test_numbers_as_they_are_printed(cells, meant):
    assert points(read("t;N\n" + "".join(f"{t};{cell}\n" for t, cell in enumerate(cells)))[0])[1] == meant


@pytest.mark.parametrize(
    ("header", "times", "meant"),
    [
        ("time", "0h30|1h|1 h 45 min|3h00", [0, 0.5, 1.25, 2.5]),
        ("time", "0|45 min|1h30", [0, 0.75, 1.5]),
        ("time", "20:00|22:00|00:00|02:00", [0, 2, 4, 6]),
        ("Jour", "J0|J2|J5", [0, 2, 5]),
        ("date", "Saturday, May 20, 2023|Thursday, June 1, 2023", [0, 12]),
        ("fecha", "20 de mayo de 2023|1 de junio de 2023", [0, 12]),
        ("日付", "2023年5月20日|2023年6月1日", [0, 12]),
        ("period", "2023M12|2024M02", [0, 62]),
        ("period", "2000Q4|2001 Q1|Q3 2001", [0, 0.25, 0.75]),
        ("period", "2020-W52|2020-W53|2021-W01", [0, 7 / 365.25, 14 / 365.25]),
        ("period", "Spring 2001|Fall 2001|Spring 2002", [0, 0.5, 1]),
        ("week;day", "1;1|1;5|2;1|3;3", [0, 4, 7, 16]),
        ("week;day", "0;1|0;4|1;7", [0, 3, 6]),
        ("week;day", "1;Mon|1;Fri|2;Mon", [0, 4, 7]),
        ("year;season", "2000;Spring|2000;Autumn|2001;Spring", [0, 0.5, 1]),
        ("year;season", "2000;Autumn|2000;Winter|2001;Spring", [0, 0.25, 0.5]),
        ("year;season", "2000;Autumn|2001;Winter|2001;Spring", [0, 0.25, 0.5]),
        ("year;month;day;julian", "2023;5;20;140|2023;5;30;150|2023;6;3;154", [0, 10, 14]),
        ("year;month;week", "2020;12;52|2020;12;53|2021;1;1", [0, 7 / 365.25, 14 / 365.25]),
        ("winter;month", "2000/01;Nov|2000/01;Jan|2001/02;Nov", [0, 2 / 12, 1]),
        ("eventDate;day;month;year", "2023-05-20;20;5;2023|2023-05-30;30;5;2023|2023-06-03;3;6;2023", [0, 10, 14]),
    ],
)
def test_times(header, times, meant):
    text = f"{header};N\n" + "".join(f"{time};{3 * 2**k}\n" for k, time in enumerate(times.split("|")))
    found, counts = points(read(text)[0])
    assert (np.subtract(found, found[0]).tolist(), counts) == (approx(meant), [3 * 2**k for k in range(len(meant))])


@pytest.mark.parametrize(
    ("text", "times"),
    [
        (
            '"Data Source","WDI",\n\n"Last Updated Date","2024-06-28",\n\n'
            '"Country Name","Country Code","Indicator Name","1990","1991","1992","1993",\n'
            '"Kenya","KEN","Population, total","3","6","12","",\n',
            [1990, 1991, 1992],
        ),
        ("Country,1989 [YR1989],1990 [YR1990],1991 [YR1991],1995 [YR1995]\nPeru,..,3,6,12\n", [1990, 1991, 1995]),
        ("Year,Jan,Jul,Oct,Total\n2000,,3,6,9\n2001,12,,,12\nMean,12,3,6,\n", [2000.5, 2000.75, 2001]),
        ("Year,Jul,Oct,Jan\n2000,,3,6\n2001,12,,\n", [2000.75, 2001, 2001.5]),
        ("Day,Count,,Day,Count\n0,3,,4,12\n2,6,,,\n", [0, 2, 4]),
        ('"","Group.1","N"\n"1",0,3\n"2",1,6\n"3",5,12\n', [0, 1, 5]),
        ("species,N\nday,\n0,3\n1,6\n5,12\n", [0, 1, 5]),
        ("Time,OD600\n0,3\n1,6\n5,12\n\nResults\n,1,2\nA,0.5,0.6\n", [0, 1, 5]),
        ("Year,Males,Females,Total\n0,1,2,3\n1,2,4,6\n5,5,7,12\n", [0, 1, 5]),
        ("t,OD600,cells/mL\n0,0.1,3\n1,0.2,6\n5,0.3,12\n", [0, 1, 5]),
    ],
)
def test_layouts(text, times):
    assert points(read(text)[0]) == (approx(times), [3, 6, 12])


def test_many_countries_are_kept_apart_by_name():
    rows = "".join(f"Land {k},L{k},{k},{2 * k},{4 * k}\n" for k in range(260))
    data, _ = read("Country Name,Country Code,2000,2001,2002\n" + rows)
    assert (len(data.groups), points(data.choosing("Land 7"))) == (260, ([2000, 2001, 2002], [7, 14, 28]))


def test_blocks_side_by_side_keep_their_own_times():
    data, _ = read("Day,Prey,,Day,Predator\n0,3,,1,40\n2,6,,5,20\n4,12,,,\n", TWO)
    assert [points(data, TWO, k) for k in (0, 1)] == [([0, 2, 4], [3, 6, 12]), ([1, 5], [40, 20])]
    data, _ = read("Cold,,,Warm,\nDay,Count,,Day,Count\n0,3,,0,4\n2,6,,1,12\n")
    assert (data.are_replicates, points(data.choosing("Warm"))) == (False, ([0, 1], [4, 12]))


def test_a_time_written_once_stands_for_its_replicates():
    assert points(read("Day,Rep,N\n0,1,3\n,2,4\n2,1,6\n,2,8\n")[0]) == ([0, 0, 2, 2], [3, 4, 6, 8])


def test_seasons_without_a_year_are_treatments():
    assert list(read("day,season,N\n0,summer,3\n1,summer,6\n0,winter,3\n1,winter,4\n")[0].groups) == [
        "summer",
        "winter",
    ]


@pytest.mark.parametrize(
    "dilutions", ["1 1 10 10", "1 1 0.1 0.1", "1:1 1:1 1:10 1:10", "0 0 -1 -1", "neat neat 10x 10x", "1 1 10^-1 1/10"]
)
def test_a_dilution_is_undone_unless_the_counts_allow_for_it(dilutions):
    for counts, said in (((30, 90, 27, 81), "multiplied"), ((30, 90, 270, 810), "already")):
        rows = "".join(f"{t},{n},{d}\n" for t, (n, d) in enumerate(zip(counts, dilutions.split(), strict=True)))
        data, notices = read("day,count,dilution\n" + rows)
        assert (points(data)[1], said in notices) == (approx([30, 90, 270, 810]), True)


def test_plates_of_one_sample_are_replicates_but_diluted_food_is_a_treatment():
    assert points(read("day,dilution,N\n0,10,30\n0,100,3\n1,10,90\n1,100,9\n")[0])[1] == [300, 300, 900, 900]
    assert len(read("day,dilution,N\n0,10,30\n0,100,30\n1,10,90\n1,100,40\n")[0].groups) == 2


def test_pred_is_the_predator_but_not_beside_observed_values():
    for text in ("day,pred,prey\n0,40,3\n1,20,6\n", "day,who,n\n0,pred,40\n1,pred,20\n0,prey,3\n1,prey,6\n"):
        assert points(read(text, TWO)[0], TWO, 1) == ([0, 1], [40, 20])
    assert points(read("day,prey_obs,pred\n0,3,3.1\n1,6,5.9\n", TWO)[0], TWO, 1) == ([], [])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("day,N,dilution\n0,30,1\n1,9,2\n2,3,3\n", "factors or powers of ten"),
        ("Day,N,,Day,N\n0,3,,4,12\n2,6,,6,many\n", "row 3, column 5: 'many'"),
        ("Country,Code,Unit,2000,2001,2002\nPeru,PER,n,3,six,12\n", "row 2, column 5: 'six'"),
        ("day,N\n0,3\n,4\n2,6\n,8\n", "row 3, column 1: this row has counts but no time"),
        ("year,season,N\n2000,Fall,3\n2000,Spring,6\n2000,Winter,12\n", "Sort the rows"),
        ("day,live,dead,total\n0,3,1,4\n1,6,4,10\n", "no column is named"),
        ('"","id","when","N"\n"1",101,0,3\n"2",102,1,6\n"3",103,5,12\n', "no column is headed as time"),
        ("t,N\n0,4 x 105\n1,6\n2,7\n", "not a number"),
    ],
)
def test_refusals_name_the_cell_in_the_file(text, words):
    with pytest.raises(ecolab.EcolabError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "values", "notice"),
    [
        ("year,Breeding pairs,% change\n1,3,\n2,6,100\n3,12,100\n", [3, 6, 12], "'Breeding pairs' is taken as its"),
        ("t,N\n1,3\n2,-999\n3,12\n4,-99.9\n", [3, 12], "-999 is taken as a code"),
        ("t,N\n1,3\n2,-999\n3,-12\n", [3, -999, -12], ""),
        ("t,N\n1,3\n2,9999\n3,12\n", [3, 9999, 12], "9999 is used as a count, but"),
        ("t,N\n1,700\n2,999\n3,900\n", [700, 999, 900], ""),
        ("t,N\n1,3\n2,-1\n3,12\n", [3, -1, 12], "-1 is used as a count, but"),
        ("t,N\n1,3\n2,No data\n3,12\n4,not counted\n", [3, 12], ""),
        ("t,N\n1,~3\n2,c. 6\n3,12 (est.)\n4,24\n5,48\n6,96\n", [3, 6, 12, 24, 48, 96], "a rough number"),
        ("t,N\n1,3\n2[a],6[12]\n3,12\n", [3, 6, 12], "footnote"),
        ("> n\nTime Series:\nStart = 1 \nEnd = 4 \nFrequency = 1 \n[1]  3 NA\n[3] 12 24\n> ", [3, 12, 24], "console"),
        ("  week  N     notes\n1    0  3          \n2    1  6 new flour\n3    2 12\n", [3, 6, 12], "only numbers"),
        ("  week  N notes\n1    0  3     a\n2    1        b\n3    2 12     c\n", [3, 12], "only numbers"),
    ],
)
def test_counts_from_the_field_and_the_console(text, values, notice):
    data, notices = read(text)
    assert points(data)[1] == values
    assert notice in notices if notice else not notices


@pytest.mark.parametrize("header", ["Rainfall", "logN", "deaths", "new cases", "lambda/2", "r"])
def test_a_lone_column_of_something_else_is_not_the_counts(header):
    with pytest.raises(ecolab.EcolabError, match="named after a variable"):
        read(f"t,{header}\n1,3\n2,6\n3,12\n")


@pytest.mark.parametrize(
    ("text", "model", "words"),
    [
        ("t,lynx\n1,3\n2,6\n", ecolab.parse("N' = N  # hares"), "named after a variable"),
        ("t,N\n1,3\n2,spilt\n3,12\n", ONE, "leave it blank"),
        ("Time Series:\nStart = 1 \nEnd = 4 \nFrequency = 1 \n[1] 3 6\n", ONE, "Copy all of it"),
        ("> a\n t N\n 1 3\n> b\n t N\n 1 4\n", ONE, "several tables"),
    ],
)
def test_what_is_in_doubt_is_refused(text, model, words):
    with pytest.raises(ecolab.EcolabError, match=words):
        read(text, model)
