"""How the time to recover an icosahedral pullback grows with the degree of its map."""

from math import log
from random import Random
from statistics import median

from common import cpu_time, peak_megabytes, print_machine
from sage.all import QQ

from sage_halphen import galois_group, klein_pullback, pullback, standard_operator


def seconds(degree, seed):
    source = Random(seed)
    top, bottom = (QQ["x"]([source.randint(-3, 3) for _ in range(degree)] + [c]) for c in (1, 2))
    L = pullback(standard_operator("A5"), top / bottom)

    def work():
        assert galois_group(L).order() == 720 and klein_pullback(L).map() == top / bottom

    return cpu_time(work)


def main():
    print_machine()
    seconds(3, 0)
    times = {degree: median(seconds(degree, seed) for seed in range(3)) for degree in (12, 120)}
    for degree, time in times.items():
        print(f"degree {degree}: group and pullback in {time:.2f} s")
    print(f"time grows like the degree to the power {log(times[120] / times[12], 10):.2f}")
    print(f"peak memory {peak_megabytes():.0f} MB, Sage included")


if __name__ == "__main__":
    main()
