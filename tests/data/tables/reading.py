from stdfsim.data.record import read_record
from stdfsim.data.series.options import RecordOptions
from stdfsim.settings import validate


def read_table(source=None, dataset=None, **settings):
    """A file's rows in its own order, with nothing said of that order."""
    options = validate(RecordOptions, settings)
    return read_record(source, dataset, options, reorder=False, as_series=False).table
