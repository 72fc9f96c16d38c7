"""python -m perf.study [SERIES]: reports on both logistic LRPs. With --tune, compares priors on other scenarios."""

import sys

from perf.study.report import report
from perf.study.tuning import tune

if __name__ == "__main__":
    (tune if "--tune" in sys.argv else report)(*(int(word) for word in sys.argv[1:] if word.isdigit()))
