function countSolutions(size) {
  const columns = new Array(size).fill(false);
  const rising = new Array(size * 2).fill(false);
  const falling = new Array(size * 2).fill(false);

  function mark(row, column, isTaken) {
    columns[column] = rising[row + column] = falling[row - column + size] = isTaken;
  }

  function place(row) {
    if (row === size) return 1;
    let found = 0;
    for (let column = 0; column < size; column++) {
      if (columns[column] || rising[row + column] || falling[row - column + size]) continue;
      mark(row, column, true);
      found += place(row + 1);
      mark(row, column, false);
    }
    return found;
  }

  return place(0);
}

for (let size = 8; size <= 12; size++) console.log(size, countSolutions(size));
