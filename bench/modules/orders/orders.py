import csv
import sys

with open(sys.argv[1], newline="", encoding="utf-8") as file:
    # Rows by position, which is faster than `DictReader`.
    rows = csv.reader(file)
    column = next(rows).index("quantity")
    print(sum(int(row[column]) for row in rows))
