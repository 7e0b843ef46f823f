struct Board {
    size: usize,
    columns: Vec<bool>,
    rising: Vec<bool>,
    falling: Vec<bool>,
}

impl Board {
    fn new(size: usize) -> Self {
        Self {
            size,
            columns: vec![false; size],
            rising: vec![false; size * 2],
            falling: vec![false; size * 2],
        }
    }

    fn mark(&mut self, row: usize, column: usize, is_taken: bool) {
        self.columns[column] = is_taken;
        self.rising[row + column] = is_taken;
        self.falling[row + self.size - column] = is_taken;
    }

    fn place(&mut self, row: usize) -> u64 {
        if row == self.size {
            return 1;
        }
        let mut found = 0;
        for column in 0..self.size {
            if self.columns[column]
                || self.rising[row + column]
                || self.falling[row + self.size - column]
            {
                continue;
            }
            self.mark(row, column, true);
            found += self.place(row + 1);
            self.mark(row, column, false);
        }
        found
    }
}

fn main() {
    for size in 8..=12 {
        println!("{size} {}", Board::new(size).place(0));
    }
}
