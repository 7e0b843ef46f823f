trait Shape {
    fn area(&self) -> i64;
    fn perimeter(&self) -> i64;
    fn cost(&self) -> i64 {
        self.area() * 3 + self.perimeter()
    }
}

struct Rectangle {
    width: i64,
    height: i64,
}

impl Shape for Rectangle {
    fn area(&self) -> i64 {
        self.width * self.height
    }
    fn perimeter(&self) -> i64 {
        (self.width + self.height) * 2
    }
}

struct Frame(Rectangle);

impl Shape for Frame {
    fn area(&self) -> i64 {
        self.perimeter() - 4
    }
    fn perimeter(&self) -> i64 {
        self.0.perimeter()
    }
}

struct Triangle {
    unit: i64,
}

impl Shape for Triangle {
    fn area(&self) -> i64 {
        6 * self.unit * self.unit
    }
    fn perimeter(&self) -> i64 {
        self.unit * 12
    }
}

fn make_shape(n: i64) -> Box<dyn Shape> {
    let size = n % 17 + 2;
    match n % 3 {
        0 => Box::new(Rectangle {
            width: size,
            height: 5,
        }),
        1 => Box::new(Frame(Rectangle {
            width: size,
            height: 7,
        })),
        _ => Box::new(Triangle { unit: size }),
    }
}

fn main() {
    let mut total = 0;
    for _ in 0..500 {
        let shapes: Vec<_> = (0..1_000).map(make_shape).collect();
        for _ in 0..8 {
            total += shapes.iter().map(|shape| shape.cost()).sum::<i64>();
        }
    }
    println!("{total}");
}
