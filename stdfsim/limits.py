"""The sizes past which input is refused."""

MAX_N = 10_000_000
MAX_DIMENSION = 100
MAX_SAMPLE_VALUES = 30_000_000  # n × d
MAX_THRESHOLDS = 1_000_000  # values of k for one estimator
MAX_GRID = 1_000  # T
MAX_REPLICATES = 100_000_000  # over all models and sample sizes of a study
MAX_CONDITIONS = 10_000  # models × sample sizes
MAX_REPLICATE_VALUES = 30_000_000  # estimates that one replicate computes
MAX_REPLICATE_ROWS = 5_000_000
MAX_TABLE_ROWS = 1_000_000  # estimates of L that one analysis prints

MAX_CONFIG_BYTES = 1_000_000
MAX_CONFIG_DEPTH = 20
MAX_CONFIG_VALUES = 100_000  # after aliases are expanded
MAX_LABEL = 200  # characters
MAX_ENTRIES = 1_000  # models, estimators or metrics, after sweeps
