function times(count, action) {
  for (let i = 0; i < count; i++) action(i);
}

function unless(condition, action) {
  if (!condition) action();
}

let total = 0;
times(2_000, (row) => {
  times(2_500, (column) => {
    const cell = row * column;
    unless(cell % 3 === 0, () => { total += cell % 7; });
  });
});
console.log(total);
