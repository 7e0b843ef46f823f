use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy)]
struct Vec3 {
    x: f64,
    y: f64,
    z: f64,
}

const fn vec3(x: f64, y: f64, z: f64) -> Vec3 {
    Vec3 { x, y, z }
}

impl Add for Vec3 {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        vec3(self.x + other.x, self.y + other.y, self.z + other.z)
    }
}

impl Sub for Vec3 {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        vec3(self.x - other.x, self.y - other.y, self.z - other.z)
    }
}

impl Mul<f64> for Vec3 {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        vec3(self.x * factor, self.y * factor, self.z * factor)
    }
}

impl Vec3 {
    fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }
    fn unit(self) -> Self {
        self * (1.0 / self.dot(self).sqrt())
    }
}

struct Sphere {
    center: Vec3,
    radius: f64,
    color: Vec3,
    shine: f64,
}

impl Sphere {
    fn new(center: Vec3, radius: f64, color: Vec3, shine: f64) -> Self {
        Self {
            center,
            radius,
            color,
            shine,
        }
    }

    fn distance(&self, origin: Vec3, direction: Vec3) -> Option<f64> {
        let to_center = self.center - origin;
        let along = to_center.dot(direction);
        let gap = self.radius * self.radius - to_center.dot(to_center) + along * along;
        if gap < 0.0 {
            return None;
        }
        let distance = along - gap.sqrt();
        (distance > 0.001).then_some(distance)
    }
}

struct Light {
    position: Vec3,
    power: f64,
}

struct Scene {
    spheres: Vec<Sphere>,
    lights: Vec<Light>,
}

const SKY: Vec3 = vec3(0.5, 0.7, 1.0);
const EYE: Vec3 = vec3(0.0, 1.5, 2.0);

impl Scene {
    fn nearest_hit(&self, origin: Vec3, direction: Vec3) -> Option<(&Sphere, f64)> {
        let mut nearest = None;
        for sphere in &self.spheres {
            if let Some(distance) = sphere.distance(origin, direction)
                && nearest.is_none_or(|(_, least)| distance < least)
            {
                nearest = Some((sphere, distance));
            }
        }
        nearest
    }

    fn brightness(&self, point: Vec3, normal: Vec3) -> f64 {
        self.lights.iter().fold(0.1, |total, light| {
            let to_light = (light.position - point).unit();
            let facing = normal.dot(to_light);
            let blocks = |sphere: &Sphere| sphere.distance(point, to_light).is_some();
            if facing > 0.0 && !self.spheres.iter().any(blocks) {
                total + facing * light.power
            } else {
                total
            }
        })
    }

    fn shade(&self, origin: Vec3, direction: Vec3, bounces: u32) -> Vec3 {
        let Some((sphere, distance)) = self.nearest_hit(origin, direction) else {
            return SKY;
        };
        let point = origin + direction * distance;
        let normal = (point - sphere.center).unit();
        let color = sphere.color * self.brightness(point, normal);
        if bounces > 0 && sphere.shine > 0.0 {
            let mirrored = direction - normal * (direction.dot(normal) * 2.0);
            color * (1.0 - sphere.shine) + self.shade(point, mirrored, bounces - 1) * sphere.shine
        } else {
            color
        }
    }
}

fn level(part: f64) -> i64 {
    ((part * 255.0) as i64).min(255)
}

fn main() {
    let scene = Scene {
        spheres: vec![
            Sphere::new(vec3(0.0, -1000.0, 0.0), 1000.0, vec3(0.6, 0.6, 0.6), 0.2),
            Sphere::new(vec3(0.0, 1.0, -3.0), 1.0, vec3(1.0, 0.2, 0.2), 0.5),
            Sphere::new(vec3(-2.2, 0.8, -2.5), 0.8, vec3(0.2, 1.0, 0.2), 0.3),
            Sphere::new(vec3(2.0, 0.6, -2.0), 0.6, vec3(0.2, 0.2, 1.0), 0.0),
            Sphere::new(vec3(0.8, 0.3, -1.0), 0.3, vec3(1.0, 1.0, 0.0), 0.7),
            Sphere::new(vec3(-1.0, 2.0, -7.0), 2.0, vec3(1.0, 1.0, 1.0), 0.8),
        ],
        lights: vec![
            Light {
                position: vec3(5.0, 8.0, 2.0),
                power: 0.7,
            },
            Light {
                position: vec3(-6.0, 4.0, 1.0),
                power: 0.3,
            },
        ],
    };
    let (width, height) = (960, 720);
    let (mut red, mut green, mut blue) = (0, 0, 0);
    for row in 0..height {
        let y = (height as f64 / 2.0 - row as f64) / height as f64;
        for column in 0..width {
            let x = (column as f64 - width as f64 / 2.0) / height as f64;
            let color = scene.shade(EYE, vec3(x, y, -1.0).unit(), 4);
            red += level(color.x);
            green += level(color.y);
            blue += level(color.z);
        }
    }
    println!("{red} {green} {blue}");
}
