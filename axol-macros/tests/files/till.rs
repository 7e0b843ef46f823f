#[derive(serde::Serialize)]
pub struct Total {
    cents: u32,
}

pub struct Till(u32);

impl Till {
    pub fn new() -> Self {
        Till(0)
    }

    pub fn ring(&mut self, cents: u32) -> Total {
        assert!(cents > 0, "the till is shut");
        self.0 += cents;
        Total { cents: self.0 }
    }
}
