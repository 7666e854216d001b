"""Formats that we know by their first bytes and do not read, and the line that converts each."""

import re
from pathlib import Path

from stdfsim.data.tables.options import WAY_OUT
from stdfsim.errors import InputError

_XARRAY = (
    "python -c \"import xarray; xarray.open_dataset('FILE'{}).to_dataframe().to_csv('data.csv')\""
)
_PANDAS = "python -c \"import pandas; pandas.read_{}('FILE').to_csv('data.csv')\""
_NUMPY = "python -c \"import numpy{}; numpy.savetxt('data.csv', {}, delimiter=',')\""
_R = "Rscript -e \"write.csv({}, 'data.csv')\""

_FORMATS = (
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", _XARRAY.format("")),
    (rb"\x89HDF\r\n", "an HDF5 or NetCDF-4 file", _XARRAY.format("")),
    (rb"\x0e\x03\x13\x01", "an HDF4 file", _XARRAY.format(", engine='netcdf4'")),
    (rb"GRIB.{3}[\x01\x02]", "a GRIB file", _XARRAY.format(", engine='cfgrib'")),
    (rb"RD[XAB][23]\n", "an R data file (.rda, .RData)", _R.format("get(load('FILE')[1])")),
    (rb"X\n\0\0\0[\x02\x03]", "an R data file (.rds)", _R.format("readRDS('FILE')")),
    (
        rb"MATLAB \d\.\d MAT-file",
        "a MATLAB file",
        _NUMPY.format(", scipy.io", "scipy.io.loadmat('FILE')['NAME']"),
    ),
    (rb"\x93NUMPY", "a NumPy array", _NUMPY.format("", "numpy.load('FILE')")),
    (rb"<stata_dta>|[\x6e-\x73][\x01\x02]\x01\0", "a Stata file", _PANDAS.format("stata")),
    (rb"\$FL[23]@", "an SPSS file", _PANDAS.format("spss")),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS file", _PANDAS.format("sas")),
    (rb"ARROW1\0|FEA1\0", "a Feather (Arrow) file", _PANDAS.format("feather")),
    (rb"\x80[\x02-\x05].*\0", "a Python pickle (open only your own)", _PANDAS.format("pickle")),
    (
        rb"SQLite format 3\0",
        "an SQLite database",
        "sqlite3 -header -csv 'FILE' 'select * from NAME' > data.csv",
    ),
    (rb"%PDF-", "a PDF document", "pdftotext -layout 'FILE' data.txt"),
    (rb".{257}ustar[\0 ]", "a tar archive", "tar -xf 'FILE'"),
    (rb"7z\xbc\xaf", "a 7-Zip archive", "7z x 'FILE'"),
    (rb"Rar!\x1a", "a RAR archive", "unrar x 'FILE'"),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard file", "zstd -d 'FILE'"),
)


def refuse_foreign(raw: bytes, source: str | Path) -> None:
    for signature, name, line in _FORMATS:
        if re.match(signature, raw[:300], re.DOTALL):
            # The line may be pasted into a shell, so only a plain name goes into it.
            plain = re.fullmatch(r"[\w./][\w./ -]*", str(source))
            line = line.replace("FILE", str(source)) if plain else line
            raise InputError(
                f"this is {name}, which is not read; {WAY_OUT}, or convert it with: {line}"
            )
