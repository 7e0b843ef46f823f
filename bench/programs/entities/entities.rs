const SIDE: usize = 64;

struct Animal {
    x: f64,
    y: f64,
    vx: f64,
    vy: f64,
    energy: f64,
    age: u32,
    alive: bool,
}

impl Animal {
    fn advance(&mut self) {
        let field = 0.0..SIDE as f64;
        let (x, y) = (self.x + self.vx, self.y + self.vy);
        if field.contains(&x) {
            self.x = x;
        } else {
            self.vx = -self.vx;
        }
        if field.contains(&y) {
            self.y = y;
        } else {
            self.vy = -self.vy;
        }
    }

    fn graze(&mut self, grass: &mut [i32]) {
        let cell = self.y as usize * SIDE + self.x as usize;
        let bite = grass[cell].min(3);
        grass[cell] -= bite;
        self.energy = self.energy + f64::from(bite) * 0.75 - 0.5;
    }
}

struct Nursery {
    seed: i64,
    born: u32,
}

impl Nursery {
    fn random(&mut self) -> f64 {
        self.seed = self.seed * 16807 % 2147483647;
        self.seed as f64 / 2147483647.0
    }

    fn hatch(&mut self, x: f64, y: f64) -> Animal {
        self.born += 1;
        Animal {
            x,
            y,
            vx: self.random() - 0.5,
            vy: self.random() - 0.5,
            energy: 10.0,
            age: 0,
            alive: true,
        }
    }
}

fn main() {
    let mut nursery = Nursery { seed: 42, born: 0 };
    let mut grass = vec![5; SIDE * SIDE];
    let mut herd = Vec::new();
    for _ in 0..1_000 {
        let x = nursery.random() * SIDE as f64;
        let y = nursery.random() * SIDE as f64;
        herd.push(nursery.hatch(x, y));
    }
    for day in 0..3_000 {
        if day % 4 == 0 {
            for height in &mut grass {
                *height = (*height + 2).min(9);
            }
        }
        let mut young = Vec::new();
        for animal in &mut herd {
            animal.advance();
            animal.graze(&mut grass);
            animal.age += 1;
            if animal.energy <= 0.0 || animal.age > 120 {
                animal.alive = false;
            } else if animal.energy > 20.0 {
                animal.energy -= 10.0;
                young.push(nursery.hatch(animal.x, animal.y));
            }
        }
        herd.retain(|animal| animal.alive);
        herd.extend(young);
    }
    let energy: f64 = herd.iter().map(|animal| animal.energy).sum();
    println!("{} {} {energy:.2}", herd.len(), nursery.born);
}
