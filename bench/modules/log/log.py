import re
import sys
from collections import Counter
from datetime import datetime

PATTERN = re.compile(r'^(\S+) \S+ \S+ \[([^\]]+)\] "(\w+) (\S+) [^"]*" (\d{3}) (\d+)')


def group(line: str) -> str:
    found = PATTERN.match(line)
    assert found
    time = datetime.strptime(found[2], "%d/%b/%Y:%H:%M:%S %z").timestamp()
    return f"{int(time) // 3600 % 24} {found[5]}"


with open(sys.argv[1]) as log:
    counts = Counter(map(group, log))
for key in sorted(counts):
    print(key, counts[key])
