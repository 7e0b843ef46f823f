use std::f64::consts::PI;

const SOLAR_MASS: f64 = 4.0 * PI * PI;
const DAYS_PER_YEAR: f64 = 365.24;

struct Body {
    x: f64,
    y: f64,
    z: f64,
    vx: f64,
    vy: f64,
    vz: f64,
    mass: f64,
}

fn body([x, y, z]: [f64; 3], velocity: [f64; 3], mass: f64) -> Body {
    let [vx, vy, vz] = velocity.map(|v| v * DAYS_PER_YEAR);
    Body {
        x,
        y,
        z,
        vx,
        vy,
        vz,
        mass: mass * SOLAR_MASS,
    }
}

fn offset_momentum(bodies: &mut [Body]) {
    let [sun, planets @ ..] = bodies else { return };
    for b in planets {
        sun.vx -= b.vx * b.mass / SOLAR_MASS;
        sun.vy -= b.vy * b.mass / SOLAR_MASS;
        sun.vz -= b.vz * b.mass / SOLAR_MASS;
    }
}

fn energy(bodies: &[Body]) -> f64 {
    let mut total = 0.0;
    for (i, a) in bodies.iter().enumerate() {
        total += 0.5 * a.mass * (a.vx * a.vx + a.vy * a.vy + a.vz * a.vz);
        for b in &bodies[i + 1..] {
            let (dx, dy, dz) = (a.x - b.x, a.y - b.y, a.z - b.z);
            total -= a.mass * b.mass / (dx * dx + dy * dy + dz * dz).sqrt();
        }
    }
    total
}

fn advance(bodies: &mut [Body], dt: f64) {
    let mut rest = &mut *bodies;
    while let [a, others @ ..] = rest {
        for b in others.iter_mut() {
            let (dx, dy, dz) = (a.x - b.x, a.y - b.y, a.z - b.z);
            let squared = dx * dx + dy * dy + dz * dz;
            let scale = dt / (squared * squared.sqrt());
            let (pull_on_a, pull_on_b) = (b.mass * scale, a.mass * scale);
            a.vx -= dx * pull_on_a;
            a.vy -= dy * pull_on_a;
            a.vz -= dz * pull_on_a;
            b.vx += dx * pull_on_b;
            b.vy += dy * pull_on_b;
            b.vz += dz * pull_on_b;
        }
        rest = others;
    }
    for b in bodies {
        b.x += dt * b.vx;
        b.y += dt * b.vy;
        b.z += dt * b.vz;
    }
}

fn main() {
    let mut system = vec![
        body([0.0; 3], [0.0; 3], 1.0),
        body(
            [4.841431442, -1.160320044, -0.103622044],
            [0.001660077, 0.007699011, -0.000069046],
            0.000954792,
        ),
        body(
            [8.343366718, 4.124798564, -0.403523417],
            [-0.002767425, 0.004998528, 0.000023042],
            0.000285886,
        ),
        body(
            [12.894369562, -15.111151402, -0.223307579],
            [0.002964601, 0.002378472, -0.000029659],
            0.000043662,
        ),
        body(
            [15.379697115, -25.919314610, 0.179258773],
            [0.002680678, 0.001628242, -0.000095159],
            0.000051514,
        ),
    ];
    offset_momentum(&mut system);
    println!("{:.9}", energy(&system));
    for _ in 0..250_000 {
        advance(&mut system, 0.01);
    }
    println!("{:.9}", energy(&system));
}
