import os
import sys


def main() -> None:
    files = size = 0
    for folder, _, names in os.walk(sys.argv[1]):
        for name in names:
            files += 1
            size += os.stat(os.path.join(folder, name)).st_size
    print(files, size)


main()
