"""Schreiber and Müller's tempo network, for algo=command algo.serve=true. It needs `pip install tempocnn`."""

import json
import sys

from tempocnn.classifier import TempoClassifier
from tempocnn.feature import read_features

answers, sys.stdout = sys.stdout, sys.stderr  # Keras prints a progress bar, which is no answer
model = TempoClassifier(sys.argv[1] if len(sys.argv) > 1 else "fcn")

for line in sys.stdin:
    features = read_features(line.rstrip("\n"))
    tempo = float(model.estimate_tempo(features))
    print(json.dumps({"tempo": tempo}), file=answers, flush=True)
