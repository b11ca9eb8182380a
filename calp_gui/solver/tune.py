import os


class T:
    starts = 3
    moves = 30
    grow = 2.0
    heat = 0.5
    more = 1
    crowd = 1.0
    mean = 0.2
    base = 0.05
    power = 4.0
    lazy = 1
    age = 10
    cuts = 1
    alpha = 0.5
    log = 0
    a = 0.0
    b = 0.0
    c = 0.0


for kv in os.environ.get("TUNE", "").split():
    k, v = kv.split("=")
    setattr(T, k, type(getattr(T, k))(v))
