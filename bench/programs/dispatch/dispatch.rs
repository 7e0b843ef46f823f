trait Effect {
    fn process(&mut self, sample: f64) -> f64;
}

struct Gain(f64);

impl Effect for Gain {
    fn process(&mut self, sample: f64) -> f64 {
        sample * self.0
    }
}

struct Offset(f64);

impl Effect for Offset {
    fn process(&mut self, sample: f64) -> f64 {
        sample + self.0
    }
}

struct Clip(f64);

impl Effect for Clip {
    fn process(&mut self, sample: f64) -> f64 {
        sample.min(self.0).max(-self.0)
    }
}

struct Smooth {
    rate: f64,
    level: f64,
}

impl Smooth {
    fn new(rate: f64) -> Self {
        Self { rate, level: 0.0 }
    }
}

impl Effect for Smooth {
    fn process(&mut self, sample: f64) -> f64 {
        self.level += (sample - self.level) * self.rate;
        self.level
    }
}

struct Echo {
    past: Vec<f64>,
    at: usize,
    decay: f64,
}

impl Echo {
    fn new(delay: usize, decay: f64) -> Self {
        Self {
            past: vec![0.0; delay],
            at: 0,
            decay,
        }
    }
}

impl Effect for Echo {
    fn process(&mut self, sample: f64) -> f64 {
        let mixed = sample + self.past[self.at] * self.decay;
        self.past[self.at] = mixed;
        self.at = (self.at + 1) % self.past.len();
        mixed
    }
}

struct Gate(f64);

impl Effect for Gate {
    fn process(&mut self, sample: f64) -> f64 {
        if sample.abs() < self.0 { 0.0 } else { sample }
    }
}

fn main() {
    let mut effects: Vec<Box<dyn Effect>> = vec![
        Box::new(Gain(2.0)),
        Box::new(Offset(-0.1)),
        Box::new(Smooth::new(0.5)),
        Box::new(Clip(1.0)),
        Box::new(Echo::new(441, 0.4)),
        Box::new(Gate(0.05)),
        Box::new(Smooth::new(0.25)),
        Box::new(Gain(0.8)),
        Box::new(Echo::new(1_000, 0.25)),
        Box::new(Offset(0.02)),
        Box::new(Gate(0.01)),
        Box::new(Clip(0.9)),
    ];
    let mut loudness = 0.0;
    for tick in 0..3_000_000 {
        let mut sample = f64::from(tick % 200) / 100.0 - 1.0;
        for effect in &mut effects {
            sample = effect.process(sample);
        }
        loudness += sample.abs();
    }
    println!("{loudness:.4}");
}
