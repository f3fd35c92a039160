"""Invented files in the layouts that agencies publish. Each gives back the series that was written into it."""

import numpy as np
import pandas as pd

from tests.io.samples import GERMAN

MONTHS = pd.Series(
    (100 + 0.37 * np.arange(41) + 6 * np.sin(np.arange(41))).round(1),
    pd.period_range("2001-01", periods=41, freq="M"),
)
QUARTERS = MONTHS.iloc[:14].set_axis(pd.period_range("2001Q1", periods=14, freq="Q"))
YEARS = MONTHS.iloc[:14].set_axis(range(2001, 2015))
DAYS = MONTHS.set_axis(pd.date_range("2001-01-20", periods=41))
WEEKS = MONTHS.set_axis(pd.date_range("2001-01-07", periods=41, freq="7D"))
HOURS = MONTHS.set_axis(pd.date_range("2001-01-31", periods=41, freq="h"))
NAMES = [f"{month:%b}" for month in pd.date_range("2001", periods=12, freq="MS")]

LAYOUTS = {}


def layout(name, text, series=MONTHS, called=None, **options):
    LAYOUTS[name] = (text, series, called, options)


def rows(form, series=MONTHS):
    """A line for each value: ``t`` is its date, ``v`` the value, ``c`` that with a comma and ``w`` another value."""
    return "".join(
        form(t, v) + "\n" if callable(form) else form.format(**fields(t, v)) + "\n" for t, v in series.items()
    )


def fields(t, v):
    stamp = t.to_timestamp() if isinstance(t, pd.Period) else t
    found = {"t": stamp, "v": v, "w": round(v / 3 - 34, 2), "c": str(v).replace(".", ",")}
    if isinstance(stamp, pd.Timestamp):
        found |= {
            "y": t.year,
            "m": t.month,
            "q": t.quarter,
            "f": t.year + (t.month - 0.5) / 12,
            "g": GERMAN[t.month - 1],
        }
    return found


def across(form, series=MONTHS):
    return rows(form, series).replace("\n", "")


def grid(first, cell, gap, last=""):
    """A line for each year, with ``gap`` for the months that have not come yet."""
    return "".join(
        first.format(year)
        + "".join(map(cell.format, values))
        + (gap * (12 - len(values)) or last * (len(values) == 12))
        + "\n"
        for year, values in MONTHS.groupby(MONTHS.index.year)
    )


def heads(form, case=str):
    return "".join(form.format(case(name)) for name in NAMES)


# Statistical offices

ONS = (
    '"Title","Prices: all items 2015=100"\n"CDID","D7XX"\n"Source dataset ID","MM99"\n"PreUnit",""\n"Unit","Index"\n'
    '"Release date","14-02-2024"\n"Next release","20 March 2024"\n"Important notes",\n"1999",""\n"2000",""\n'
    + rows('"{t}","{v}"', YEARS)
    + rows('"{y} Q{q}","{v}"', QUARTERS)
    + rows('"{t:%Y %b}","{v}"').upper()
)
for period, series in ((12, MONTHS), (4, QUARTERS), (1, YEARS)):
    layout(f"ons {period}", ONS, series, "Prices: all items 2015=100", period=period)
layout(
    "ons rolling", "Period,Rate\n" + rows(lambda t, v: f"{(t - 2).strftime('%b')}-{t.strftime('%b %Y')},{v}")
)

layout(
    "eurostat old",
    "unit,s_adj,geo\\time"
    + across("\t{y}M{m:02} ", MONTHS[::-1])
    + "\n"
    + "NR,NSA,AT"
    + across("\t{w} bep", MONTHS[::-1])
    + "\nNR,NSA,BE"
    + across("\t{v} p", MONTHS[::-1])
    + "\n"
    + "NR,SA,BE"
    + across("\t: c")
    + "\n",
    where={"geo": "BE", "s_adj": "NSA"},
)
layout(
    "eurostat frequencies",
    "freq,geo\\TIME_PERIOD"
    + across("\t{t} ", YEARS)
    + across("\t{t:%Y-%m} ")
    + "\n"
    + "A,AT"
    + across("\t{v} ", YEARS)
    + across("\t: ")
    + "\nM,AT"
    + across("\t: ", YEARS)
    + across("\t{v} ")
    + "\n",
    column="M,AT",
    period=12,
)
SDMX = "DATAFLOW,LAST UPDATE,freq,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
for date, series in (("{t:%Y-%m}", MONTHS), ("{y}-Q{q}", QUARTERS), ("{t}", YEARS)):
    body = "ESTAT:X(1.0),15/01/24 23:00:00,M,NR,"
    text = SDMX + rows(body + "AT," + date + ",{w},", series) + rows(body + "BE," + date + ",{v},p", series)
    layout(f"eurostat sdmx {date}", text, series, where={"geo": "BE"})
layout(
    "eurostat sheet",
    "Data extracted on 15/01/2024 10:11:12 from [ESTAT]\nDataset: ,Nights spent\nLast updated: ,12/01/2024 23:00\n\n"
    "Time frequency,,Monthly\n\nTIME"
    + across(",{t:%Y-%m},")
    + "\nGEO (Labels)\nBelgium"
    + across(",{v},e")
    + "\nBulgaria"
    + across(",{w},")
    + "\n\nSpecial value\n:,not available\nAvailable flags:\ne,estimated\n",
    called="Belgium",
    column="Belgium",
)

layout(
    "bls flat",
    "series_id        \tyear\tperiod\t       value\tfootnote_codes\n"
    + rows(
        lambda t, v: (
            f"CUUR0000SA0      \t{t.year}\tM{t.month:02}\t{v:12}\t"
            + f"\nCUUR0000SA0      \t{t.year}\tM13\t{1:12}\t" * (t.month == 12)
        )
    )
    + rows("CUUR0000SA1      \t{y}\tM{m:02}\t{w:12}\tP")
    + "CUUS0000SA0      \t2001\tS01\t       100.0\t\nCUUS0000SA0      \t2001\tS02\t       101.0\t\n",
    where={"series_id": "CUUR0000SA0"},
)
layout(
    "bls columns",
    "Series ID,Year,Period,Label,Value\n" + rows("LNS14000000,{y},M{m:02},{t:%Y %b},{v}(P)"),
)
layout(
    "bls sheet",
    "Consumer Price Index\nOriginal Data Value\n\nSeries Id:,CUUR0000SA0\nNot Seasonally Adjusted\n"
    "Series Title:,All items\nBase Period:,1982-84=100\nYears:,2001 to 2004\n\nYear"
    + heads(",{}")
    + ",Annual,HALF1,HALF2\n"
    + grid("{}", ",{}", ",", ",1.5,2.5,3.5"),
    called="All items",
)
layout(
    "bls text",
    "12-16-2014                       U.S. Department Of Examples\n                       Washington, D.C. 20212\n\n"
    "                       1982-84=100\n\n"
    + " " * 125
    + "Percent change\n"
    + " " * 117
    + "Annual    Dec-   Avg-\n"
    + "     Year"
    + heads("   {}.  ")
    + "  Avg.      Dec    Avg\n\n"
    + grid("     {}", "{:8.1f} ", "", "    99.1      1.0   -1.1").replace("\n     2003", "\n\n     2003"),
)

layout("fred", "observation_date,CPIX\n" + rows("{t:%Y-%m-%d},{v}") + "2004-06-01,.\n", called="CPIX")
layout(
    "fred text",
    "Title:               Example Price Index\nSeries ID:           CPIX\nUnits:               Index 1982-1984=100\n"
    "Date Range:          2001-01-01 to 2004-05-01\nLast Updated:        2004-06-13 7:38 AM CDT\n"
    "Notes:               It covers 88 percent of the people, in 87 areas, and about\n"
    "                     4,000 homes and 26,000 shops.\n\nDATE          VALUE\n"
    + rows("{t:%Y-%m-%d}  {v:7.3f}"),
    called="Example Price Index",
)
layout(
    "fred md", "sasdate,RPI,W875RX1\nTransform:,5,5\n" + rows("{m}/1/{y},{w},{v}") + ",,\n", column="W875RX1"
)
layout(
    "fred vintages",
    "realtime_start,realtime_end,date,value\n" + rows("2024-01-05,2024-01-05,{t:%Y-%m-%d},{v}"),
)
layout(
    "federal reserve",
    '"Series Description","Yield at 10 years","Yield at 1 year"\n"Unit:","Percent","Percent"\n"Multiplier:","1","1"\n'
    '"Currency:","NA","NA"\n"Unique Identifier: ","H15/A","H15/B"\n"Time Period","RIF10_N.M","RIF01_N.M"\n'
    + rows("{t:%Y-%m},{v},ND"),
    called="Yield at 10 years",
    column="RIF10_N.M",
)
layout(
    "energy review",
    "MSN,YYYYMM,Value,Column_Order,Description,Unit\nCLETPUS,200013,Not Available,1,Coal,kWh\n"
    + rows(
        lambda t, v: (
            f"CLETPUS,{t.strftime('%Y%m')},{v},1,Coal,kWh"
            + f"\nCLETPUS,{t.year}13,9,1,Coal,kWh" * (t.month == 12)
        )
    )
    + rows("PAETPUS,{t:%Y%m},{w},2,Oil,kWh"),
    where={"MSN": "CLETPUS"},
)
layout(
    "census factors",
    "EXAMPLE STORES\n\nYEAR"
    + heads("     {}", str.upper)
    + "\n"
    + grid("{}", "{:8.1f}", "")
    + "\n\nSEASONAL FACTORS\nYEAR"
    + heads("     {}", str.upper)
    + "\n"
    + grid("{}", "   0.987", ""),
    where={"table": 1},
)
layout(
    "years as headings",
    "Month,Sales\n"
    + rows(lambda t, v: f"{t.year},\n" * (t.month == 1) + f"{t.strftime('%B')}{' (r)' * (t.month == 5)},{v}"),
    called="Sales",
)
layout(
    "year on january",
    "Month,Sales\n" + rows(lambda t, v: f"{t.year} " * (t.month == 1) + f"{t.strftime('%b')},{v}"),
)

GENESIS = "GENESIS-Tabelle: 61111-0002\nPreisindex: Deutschland, Monate;;;;\nDeutschland;;;;\n"
FOOT = "__________\nAb 2003: vorläufige Werte.\n© Beispielamt, 2024\nStand: 01.01.2024 / 12:00:00\n"
COLUMNS = ";;Preisindex;Veränderung zum Vormonat\n;;2020=100;in (%)\n"
layout(
    "destatis",
    GENESIS + COLUMNS + rows("{y};{g};{c};+0,6") + "2004;Juni;...;...\n" + FOOT,
    called="Preisindex",
    column="Preisindex",
)
layout(
    "destatis years once",
    GENESIS
    + COLUMNS
    + rows(lambda t, v: f"{t.year if t.month == 1 else ''};{GERMAN[t.month - 1]};{v};-")
    .replace(".", ",")
    .replace("Sept,", "Sep")
    + ";Juni;...;...\n"
    + FOOT,
    column="Preisindex",
)
layout(
    "destatis across",
    GENESIS
    + ";"
    + across(lambda t, v: f";{t.year if t.month == 1 else ''}")
    + "\n;"
    + across(";{g}")
    + "\nCC13-01;Nahrung"
    + across(";{c}")
    + "\nCC13-02;Tabak"
    + across(";1,5")
    + "\n"
    + FOOT,
    called="Nahrung",
    column="CC13-01",
)
layout(
    "destatis flat",
    "Statistik_Code;Statistik_Label;Zeit_Code;Zeit_Label;Zeit;1_Merkmal_Code;1_Auspraegung_Code;2_Merkmal_Code;"
    "2_Auspraegung_Code;2_Auspraegung_Label;PREIS1__Index__2020=100;PREIS1__Index__q\n"
    + rows("61111;Preisindex;JAHR;Jahr;{y};DINSG;DG;MONAT;MONAT{m:02};{g};{c};e"),
)
layout(
    "bundesbank",
    '"";BBX1.M.DE;BBX1.M.DE_FLAGS\n"";Preise / Deutschland;\nEinheit;2020=100;\nDimension;Eins;\nDezimalstellen;1;\n'
    "Stand vom;12.01.2024 08:10:11 Uhr;\n2000-12;.;Kein Wert vorhanden\n"
    + rows("{t:%Y-%m};{c};")
    + '"";Bemerkung: ab 2003 neu;\n',
    called="Preise / Deutschland",
)
layout(
    "insee",
    '"Libellé";"Indice des prix - Base 2015";"Codes"\n"idBank";"001759970";""\n'
    '"Dernière mise à jour";"15/01/2024 08:45";""\n"Période";"";""\n'
    + rows('"{y}-T{q}";"{v}";"A"', QUARTERS[::-1]),
    QUARTERS,
    "Indice des prix - Base 2015",
)
layout(
    "insee across",
    "Libellé;idBank;Dernière mise à jour;Période"
    + across(";{t:%Y-%m}")
    + "\nPain;001759970;15/01/2024 08:45;"
    + across(";{v}")
    + "\nCodes;;;"
    + across(";A")
    + "\nVin;001759971;15/01/2024 08:45;"
    + across(";{w}")
    + "\n",
    called="Pain",
    where={"idBank": 1759970},
)

STATCAN = '"{t:%Y-%m}","GEO","2016A0","PRODUCT","2002=100","17","units","0","VECTOR","AT","{v}","","","","1"'
layout(
    "statcan",
    '"REF_DATE","GEO","DGUID","Products","UOM","UOM_ID","SCALAR_FACTOR","SCALAR_ID","VECTOR","COORDINATE","VALUE",'
    '"STATUS","SYMBOL","TERMINATED","DECIMALS"\n'
    + "".join(
        rows(
            STATCAN.replace("GEO", geo)
            .replace("PRODUCT", product)
            .replace("VECTOR", f"v4169{n}")
            .replace('"AT"', f'"2.{n}"'),
            MONTHS + n,
        )
        for n, (geo, product) in enumerate([("Canada", "Food"), ("Canada", "Shelter"), ("Quebec", "Food")])
    ),
    where={"GEO": "Canada", "Products": "Food"},
)
layout(
    "statcan as shown",
    '"Prices, monthly 1 2 3"\n"Frequency: Monthly"\n"Table: 18-10-0004-01"\n\n"Geography","Canada"\n"Products 3 4"'
    + across(',"{t:%B %Y}"')
    + ',"June 2004"\n,"2002=100"\n"All-items"'
    + across(',"{v}E"')
    + ',"F"\n"Food 5"'
    + across(',"{w}"')
    + ',"x"\n\nSymbol legend:\nE,use with caution\nF,too unreliable to be published\n'
    + '\nFootnotes:\n1,"The index is no cost of living."\n',
    column="All-items",
)
layout(
    "reserve bank",
    "G1 PRICES\nTitle,Price index,Inflation,Core\nDescription,All groups,Year-ended,Trimmed\n"
    "Frequency,Quarterly,Quarterly,Quarterly\nUnits,Index,Per cent,Per cent\n\nSource,ABS,ABS,ABS\n"
    "Publication date,31-Jan-2024,01-Feb-2024,02-Feb-2024\nSeries ID,GCPIAG,GCPIY,GCPIC\n"
    + rows(lambda t, v: f"{t.end_time:%d/%m/%Y},{v},1.5,", QUARTERS),
    QUARTERS,
    "Price index",
    where={"Series ID": "GCPIAG"},
)
layout(
    "stats nz",
    "Series_reference,Period,Data_value,STATUS,UNITS,MAGNTUDE\n"
    + rows(
        lambda t, v: (
            f"CPIQ.SE9A,{t.year}.{3 * t.quarter:02},{v},FINAL,Index,0\n"
            f"CPIQ.SE9B,{t.year}.{3 * t.quarter:02},1,FINAL,Index,0"
        ),
        QUARTERS,
    ),
    QUARTERS,
    column="CPIQ.SE9A",
)
layout(
    "cbs",
    '"ID";"Perioden";"CPI_1"\n'
    + rows(
        lambda t, v: (
            f'"{t.ordinal}";"{t.year}MM{t.month:02}";"  {v}"' + f'\n"1";"{t.year}JJ00";"5"' * (t.month == 12)
        )
    ),
    column="CPI_1",
    period=12,
)
layout(
    "cbs shown",
    '"Perioden";"Index"\n' + rows('"{y} {q}e kwartaal*";"{c}"', QUARTERS) + '"Bron: CBS"\n',
    QUARTERS,
)
layout(
    "pxweb",
    '"Index by month"\n\n"region"' + across(',"{y}M{m:02}*"') + '\n"00 Sweden"' + across(",{v}") + "\n",
    called="00 Sweden",
)
layout(
    "ibge",
    "Trimestre;PIB\n"
    + rows("{q}º trimestre {y};{c}", QUARTERS)
    + "Fonte: exemplo\n1;Dados de 2004 em revisão.\n",
    QUARTERS,
)
layout("inegi", "Periodos,Indice\n" + rows("{y}/{m:02} p/,{v}") + "Notas:\np/ Cifras preliminares\n")

# International bodies

BANK = '"Data Source","Indicators",\n\n"Last Updated Date","2024-06-28",\n\n'
BANK += '"Country Name","Country Code","Indicator Name"'
BANK += ',"2000"' + across(',"{t}"', YEARS) + ',\n"Aruba","ABW","GDP",""' + across(',"{w}"', YEARS)
BANK += (
    ',\n"Korea, Rep.","KOR","GDP",""'
    + across(',"{v}"', YEARS)
    + ',\n"Nowhere","NOW","GDP",""'
    + across(',""', YEARS)
    + ",\n"
)
layout("world bank", BANK, YEARS, "Korea, Rep.", column="KOR")
layout("world bank where", BANK, YEARS, "Korea, Rep.", where={"Country Code": "KOR"})
layout(
    "databank",
    "Series Name,Series Code,Country Name,Country Code"
    + across(",{t} [YR{t}]", YEARS)
    + "\nGDP,NY.GDP,Chad,TCD"
    + across(",{v}", YEARS)
    + "\nGDP,NY.GDP,Peru,PER"
    + across(",..", YEARS)
    + "\nPeople,SP.POP,Chad,TCD"
    + across(",{w}", YEARS)
    + "\n,,,\nLast Updated: 06/28/2024\n",
    YEARS,
    where={"Series Name": "GDP", "Country Name": "Chad"},
)
layout(
    "commodity prices",
    'Commodity Price Data\nUpdated on January 03 2024\n,"Crude oil, Brent",Cocoa\n,($/bbl),($/kg)\n,CRUDE_BRENT,COCOA\n'
    + rows("{y}M{m:02},{v},…"),
    called="Crude oil, Brent",
    column="CRUDE_BRENT",
)
layout(
    "oecd",
    '"LOCATION","INDICATOR","FREQUENCY","TIME","Value","Flag Codes"\n'
    + rows('"AUS","CPI","A","{t}",{v},', YEARS)
    + rows('"AUS","CPI","M","{t:%Y-%m}",{v},"E"')
    + rows('"AUT","CPI","M","{t:%Y-%m}",{w},'),
    where={"LOCATION": "AUS", "FREQUENCY": "M"},
)
layout(
    "oecd stat",
    '"LOCATION","Country","TIME","Time","PowerCode Code","Reference Period Code","Reference Period","Value","Flags"\n'
    + rows('"AUS","Australia","{y}-Q{q}","Q{q}-{y}","0","2015_100","2015=100",{v},', QUARTERS),
    QUARTERS,
)
layout(
    "oecd explorer",
    "STRUCTURE,STRUCTURE_ID,REF_AREA,Reference area,TIME_PERIOD,Time period,OBS_VALUE,Observation value,"
    "UNIT_MULT,BASE_PER\n"
    + rows(
        "DATAFLOW,OECD.SDD:X(1.0),FRA,France,{t:%Y-%m},,{v},,0,2015", MONTHS.sample(frac=1, random_state=0)
    ),
)
layout(
    "ecb",
    '"DATE","TIME PERIOD","HICP (ICP.M.U2)"\n'
    + rows(lambda t, v: f'"{t.end_time:%Y-%m-%d}","{t.strftime("%Y%b")}","{v}"'),
)
layout(
    "ecb warehouse",
    'Data Source in SDW: null\n,ICP.M.U2.N\n,"Euro area, HICP"\nCollection:,Average of observations (A)\n'
    "Period\\Unit:,[2015 = 100]\n" + rows("{t:%Y%b},{v}", MONTHS[::-1]),
    called="Euro area, HICP",
)
layout(
    "houses",
    "RegionID,SizeRank,RegionName"
    + across(lambda t, v: f",{t.end_time:%Y-%m-%d}")
    + "\n102001,0,United States"
    + across(",{w}")
    + '\n394913,1,"New York, NY"'
    + across(",{v}")
    + "\n",
    column="New York, NY",
)
layout(
    "factors",
    "This file was made from the 200405 database.\n\n,Mkt-RF,SMB\n"
    + rows("{t:%Y%m},  {v},  {w}")
    + "\n Annual Factors: January-December \n,Mkt-RF,SMB\n"
    + rows("  {t},  {v},  {w}", YEARS)
    + "\nCopyright 2024\n",
    column="Mkt-RF",
    where={"table": 1},
)

# Weather, climate and water

layout(
    "gas, two header lines",
    "# Missing months have been interpolated, and have a negative deviation.\n#\n"
    "#            decimal       monthly    de-season  #days  st.dev  unc. of\n"
    "#             date         average     alized          of days  mon mean\n"
    + rows(" {y} {m:4} {f:11.4f} {v:11.2f} {w:11.2f}     -1   -9.99   -0.99"),
    column="monthly average",
)
layout("gas csv", "# Made in 2024, by us\nyear,month,decimal date,average\n" + rows("{y},{m},{f:.4f},{v}"))
layout(
    "gas weekly",
    "#      Start of week      CO2 molfrac           (-999.99 = no data)  increase\n"
    "# (yr, mon, day, decimal)    (ppm)  #days       1 yr ago  10 yr ago  since 1800\n"
    "  2000  12  31  2000.9986   -999.99  0          -999.99   -999.99   -999.99\n"
    + rows("  {y} {m:3} {t.day:3} {f:10.4f} {v:9.2f}  5          -999.99   -999.99     50.40", WEEKS),
    WEEKS,
    column=5,
)
layout(
    "gas, three header lines",
    '"Missing values are denoted   "\n"by -99.99   "\n  Yr, Mn,    Date,      Date,     CO2,seasonally\n'
    "    ,   ,        ,          ,        ,  adjusted\n    ,   ,   Excel,          ,   [ppm],    [ppm]\n"
    "2000, 12,   36875, 2000.9563,  -99.99,   -99.99\n"
    + rows("{y}, {m:02},   36906, {f:.4f}, {v:7.2f}, {w:7.2f}"),
    column="CO2",
)
layout(
    "sea indices",
    "YR   MON  NINO1+2  ANOM   NINO3    ANOM NINO3.4    ANOM\n"
    + rows("{y} {m:3} {w:7.2f} {w:7.2f} {w:7.2f} {w:7.2f} {v:7.2f} {w:7.2f}"),
    column="NINO3.4",
)
layout(
    "sea weekly",
    " Weekly SST data starts week centered on 7Jan2001\n\n                Nino1+2      Nino3\n"
    " Week          SST SSTA     SST SSTA\n"
    + rows(lambda t, v: f" {t:%d%b%Y}     23.4{(t.day % 3 - 1) / 2:4.1f}   {v:6.1f}-0.3".upper(), WEEKS),
    WEEKS,
    column=4,
)
PRESSURE = "YEAR" + heads("   {}", str.upper) + "\n"
layout(
    "pressure",
    "(STAND A - STAND B)  SEA LEVEL PRESS\n                        ANOMALY\n\n"
    + PRESSURE
    + grid("{}", "   1.5", "-999.9")
    + "2005"
    + "-999.9" * 12
    + "\n\n(STAND A - STAND B)  SEA LEVEL PRESS\n                    STANDARDIZED    DATA\n\n"
    + PRESSURE
    + grid("{}", "{:6.1f}", "-999.9")
    + "2005"
    + "-999.9" * 12
    + "\n",
    where={"table": 2},
    missing=-999.9,
)
layout(
    "three months",
    "SEAS  YR   TOTAL\n" + rows(lambda t, v: f" {'DJFMAMJJASONDJ'[t.month - 1 : t.month + 2]} {t.year}  {v}"),
)
layout("no header", rows(" {y} {m:4} {v:9.4f}"))
layout(
    "grid with a mean",
    "".join(
        f"{line} {np.mean(list(map(float, line.split()[1:]))):7.2f}\n"
        for line in grid(" {}", "{:7.1f}", " -999.0").splitlines()
    ),
    missing=-999,
)
layout(
    "at a glance",
    "Example Temperature, January-December\nUnits: Degrees Celsius\nBase Period: 1901-2000\nMissing: -99\n"
    "Date,Value,Anomaly\n200012,-99,-99\n" + rows("{t:%Y%m},{v},{w}"),
    column="Value",
)
layout(
    "satellite",
    " Year Mo Globe  Land Ocean\n"
    + rows(" {y} {m:2} {w:5.2f} {v:5.1f} {w:5.2f}")
    + " Year Mo Globe  Land Ocean\n\n Trend    0.13  0.18  0.11\n\n NOTE: 90S-90N, base 1991-2020\n",
    column="Land",
)
layout(
    "percent comments",
    "% Mean for Jan 1951-Dec 1980: 14.1 +/- 0.02\n%\n%                  Monthly          Annual\n"
    "% Year, Month,  Anomaly, Unc.,   Anomaly, Unc.\n \n"
    + rows("  {y} {m:5} {v:9.3f}  0.382       NaN    NaN"),
    column=3,
)
layout(
    "ice",
    "year, mo,    data-type, region, extent\n"
    + rows(
        lambda t, v: f"{t.year}, {t.month:2}, {'Goddard' if t.year < 2004 else 'NRTSI-G':>12},      N, {v}"
    ),
)
layout(
    "ice daily",
    "Year, Month, Day,     Extent,    Missing\nYYYY,    MM,  DD, 10^6 sq km, 10^6 sq km\n"
    + rows("{y},    {m:02},  {t:%d}, {v},      0.000", DAYS),
    DAYS,
    column="Extent",
)
layout(
    "sunspots",
    rows(
        lambda t, v: (
            f"{t.year} {t.month:02} {t.year + t.month / 12 - 0.04:.3f} {v:6.1f}  -1.0    -1{' *' * (t.year == 2004)}"
        )
    ),
    column=4,
)
layout("tides", "  2000.9583;-99999;00;000\n" + rows("  {f:.4f};{v:6};00;000"), column=2, missing=-99999)
layout(
    "station",
    "Exampleton\nLocation: 450900E 207200N, Lat 51.761 Lon -1.262, 63 metres amsl\n"
    "Missing data (more than 2 days missing in month) is marked by  ---.\n"
    "   yyyy  mm   tmax    tmin      af    rain     sun\n              degC    degC    days      mm   hours\n"
    + rows(
        lambda t, v: (
            f"   {t.year}  {t.month:2}    8.4     ---       4  {v:6}{'*' if t.month == 3 else ' '}"
            + "    ---" * (t.year > 2001)
            + "  Moved to the park" * (t.month == 7) * (t.year == 2003)
        )
    )
    + "Site closed\n",
    called="rain",
    column="rain",
)
layout(
    "regional",
    "Areal values from 1km gridded data\nSeasons: Winter=Dec-Feb. (Winter: Year refers to Jan/Feb).\n"
    "Last updated 01-Jun-2004 10:29\n"
    "year"
    + heads("    {}", str.lower)
    + "     win     spr     ann\n"
    + grid("{}", "{:7.1f}", " " * 7, "    4.11    7.52    8.50").rstrip("\n")
    + "    5.29    9.37\n",
)
layout(
    "central temperature",
    "MONTHLY MEAN TEMPERATURE (DEGREES C)\n1659-1973 SMITH (Q.J.EX.SOC., 1974)\n"
    "1974ON JONES ET AL. (INT.J.EX., 1992)\n\n\n     "
    + heads("   {}", str.upper)
    + "     YEAR\n"
    + grid(" {}", "{:6.1f}", " -99.9", "     8.87").rstrip("\n")
    + "   -99.99\n",
    missing=-99.9,
)
layout("ensemble", rows("{y}/{m:02}   {v:8.3f}   {w:8.3f}   {w:8.3f}"), column=2)
RIVER = "agency_cd\tsite_no\tdatetime\t1234_00060_00003\t1234_00060_00003_cd\n5s\t15s\t20d\t14n\t10s\n"
layout(
    "river daily",
    '# Retrieved 2024-01-05, "provisional\n#    USGS 01646500 EXAMPLE RIVER\n#     Ice  Ice affected\n#\n'
    + RIVER
    + "USGS\t01646500\t2001-01-19\tIce\tP\n"
    + rows("USGS\t01646500\t{t:%Y-%m-%d}\t{v}\tA:e", DAYS),
    DAYS,
)
layout(
    "two rivers",
    RIVER
    + rows("USGS\t01646500\t{t:%Y-%m-%d}\t{w}\tA", DAYS)
    + "#\n# Data for site 01646502\n"
    + RIVER.replace("1234", "77")
    + rows("USGS\t01646502\t{t:%Y-%m-%d}\t{v}\tA", DAYS),
    DAYS,
    where={"site_no": "01646502"},
)
layout(
    "river monthly",
    "#\nagency_cd\tsite_no\tparameter_cd\tts_id\tyear_nu\tmonth_nu\tmean_va\n5s\t15s\t5s\t3n\t4s\t2s\t12n\n"
    + rows("USGS\t01646500\t00060\t68478\t{y}\t{m}\t{v}"),
)
layout(
    "runoff",
    "# missing values are indicated by -999.000\n# Data lines: 42\nYYYY-MM-DD;hh:mm; Value\n"
    "2001-01-19;--:--;   -999.00\n" + rows("{t:%Y-%m-%d};--:--; {v:10.2f}", DAYS),
    DAYS,
)
layout(
    "flow archive",
    "file,timestamp,2024-01-05T10:11:12\nstation,id,39001\nstation,name,Example at Bridge\n"
    "data,first,2001-01-20\ndata,last,2001-03-01\n" + rows("{t:%Y-%m-%d},{v}", DAYS),
    DAYS,
)
layout(
    "rain",
    "Product code,Station number,Year,Month,Monthly Precipitation Total (millimetres),Quality\n"
    + rows("IDCJAC0001,066062,{y},{m:02},{v},Y"),
)
layout(
    "rain grid",
    "Product code,Station Number,Year"
    + heads(",{}")
    + ",Annual\n"
    + grid("IDCJAC0001,066062,{}", ",{}", ",null", ",900.1"),
)
layout(
    "dwd",
    "STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;MO_TT;eor\n"
    + rows(lambda t, v: f"   433;{t.start_time:%Y%m%d};{t.end_time:%Y%m%d};{v};eor"),
)
layout(
    "dwd hourly",
    "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;eor\n" + rows("   433;{t:%Y%m%d%H};    3;{v};eor", HOURS),
    HOURS,
    column="TT_TU",
)
layout(
    "knmi",
    "# STN  LON  LAT\n# 260  5.180  52.100\n# TG : mean (in 0.1, -1 for less)\n# STN,YYYYMMDD,   HH,   TG\n"
    + rows(lambda t, v: f"  260,{t:%Y%m%d},{t.hour:5},{v}", HOURS),
    HOURS,
    "TG",
)
layout(
    "power",
    "-BEGIN HEADER-\nThe value for missing source data: -999\n-END HEADER-\nYEAR,DOY,T2M\n2001,19,-999\n"
    + rows("{y},{t.day_of_year},{v}", DAYS),
    DAYS,
)
layout(
    "buoy",
    "#YY  MM DD hh mm WDIR  PRES\n#yr  mo dy hr mn degT   hPa\n"
    + rows("{t:%Y %m %d %H %M} 999 {v:6.1f}", HOURS),
    HOURS,
    column="PRES",
)
layout(
    "station summary",
    '"STATION","NAME","LATITUDE","ELEVATION","DATE","PRCP","PRCP_ATTRIBUTES"\n'
    + rows('"USW001","PARK, NY US","40.77","42.7","{t:%Y-%m}","{v}",",,Z"'),
)

ANOMALIES = "Year" + heads("  {}") + "    J-D    DJF  MAM  JJA  SON  Year\n"
layout(
    "anomalies",
    "   EXAMPLE Index in 0.01 degrees   base period: 1951-1980\n\n"
    + "   Notes: 1950 DJF = Dec 1949 - Feb 1950 ;  ***** = missing\n\n"
    + " " * 67
    + "AnnMean\n"
    + ANOMALIES
    + "".join(
        f"{year}"
        + "".join(f"{v:5.0f}" for v in values).ljust(60, "*")
        + ("   -990    -18  -24  -19  -19" if len(values) == 12 else "*" * 29)
        + f"  {year}\n"
        + f"\n{ANOMALIES}" * (year % 2)
        for year, values in (-10 * MONTHS).round().groupby(MONTHS.index.year)
    )
    + "\nExample      --      Table Value :      40\n      change :    0.40 deg-C  or  0.72 deg-F\n",
    (-10 * MONTHS).round(),
)
layout("winters first", "Year,DJF,MAM" + heads(",{}") + "\n" + grid("{},1,2", ",{}", ","))
layout(
    "days down",
    "Year,Day"
    + heads(",{}")
    + "\n"
    + "".join(
        f"2001,{day},"
        + ",".join(str(DAYS.get(f"2001-{m:02}-{day:02}", "")) for m in (1, 2, 3))
        + "," * 9
        + "\n"
        for day in range(1, 32)
    ),
    DAYS,
)
layout("reservoir", "date,elevation,storage\n" + rows("{t:%Y-%m},{v},{w}"), column="elevation")

# Forecasting archives

layout(
    "competition",
    "Series,N,Category"
    + "".join(f",{n}" for n in range(1, 42))
    + "\nN1402,41,MICRO"
    + across(",{v}")
    + "\nN1403,9,MICRO"
    + across(",{w}", MONTHS[:9])
    + "\n",
    column="N1402",
    start="2001-01",
)
layout(
    "rows without a header",
    "north" + across(",{w}") + "\nsouth" + across(",{v}") + "\n",
    column="south",
    start="2001-01",
)
TSF = "@relation x\n@attribute series_name string\n@attribute state string\n"
TSF += "@attribute start_timestamp date\n@frequency {}\n@data\n"
for frequency, series in (
    ("monthly", MONTHS),
    ("yearly", YEARS),
    ("daily", DAYS),
    ("weekly", WEEKS),
    ("hourly", HOURS),
):
    first = f"{pd.Timestamp(str(series.index[0])):%Y-%m-%d %H-%M-%S}"
    text = (
        TSF.format(frequency)
        + f"T1:NSW:1990-01-01 00-00-00:1,?,3\nT2:VIC:{first}:{across('{v},', series)}?\n"
    )
    layout(f"tsf {frequency}", text, series, "T2", column="T2")
