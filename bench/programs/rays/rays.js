class Vec {
  constructor(x, y, z) {
    this.x = x;
    this.y = y;
    this.z = z;
  }
  plus(other) { return new Vec(this.x + other.x, this.y + other.y, this.z + other.z); }
  minus(other) { return new Vec(this.x - other.x, this.y - other.y, this.z - other.z); }
  times(factor) { return new Vec(this.x * factor, this.y * factor, this.z * factor); }
  dot(other) { return this.x * other.x + this.y * other.y + this.z * other.z; }
  unit() { return this.times(1 / Math.sqrt(this.dot(this))); }
}

class Sphere {
  constructor(center, radius, color, shine = 0) {
    this.center = center;
    this.radius = radius;
    this.color = color;
    this.shine = shine;
  }
  distance(origin, direction) {
    const toCenter = this.center.minus(origin);
    const along = toCenter.dot(direction);
    const gap = this.radius * this.radius - toCenter.dot(toCenter) + along * along;
    if (gap < 0) return null;
    const distance = along - Math.sqrt(gap);
    return distance > 0.001 ? distance : null;
  }
}

const spheres = [
  new Sphere(new Vec(0, -1000, 0), 1000, new Vec(0.6, 0.6, 0.6), 0.2),
  new Sphere(new Vec(0, 1, -3), 1, new Vec(1, 0.2, 0.2), 0.5),
  new Sphere(new Vec(-2.2, 0.8, -2.5), 0.8, new Vec(0.2, 1, 0.2), 0.3),
  new Sphere(new Vec(2, 0.6, -2), 0.6, new Vec(0.2, 0.2, 1)),
  new Sphere(new Vec(0.8, 0.3, -1), 0.3, new Vec(1, 1, 0), 0.7),
  new Sphere(new Vec(-1, 2, -7), 2, new Vec(1, 1, 1), 0.8),
];
const lights = [
  { position: new Vec(5, 8, 2), power: 0.7 },
  { position: new Vec(-6, 4, 1), power: 0.3 },
];
const sky = new Vec(0.5, 0.7, 1);
const eye = new Vec(0, 1.5, 2);

function nearestHit(origin, direction) {
  let nearest = null;
  for (const sphere of spheres) {
    const distance = sphere.distance(origin, direction);
    if (distance && (!nearest || distance < nearest.distance)) nearest = { sphere, distance };
  }
  return nearest;
}

function brightness(point, normal) {
  return lights.reduce((total, light) => {
    const toLight = light.position.minus(point).unit();
    const facing = normal.dot(toLight);
    const isLit = facing > 0 && !spheres.some((sphere) => sphere.distance(point, toLight));
    return isLit ? total + facing * light.power : total;
  }, 0.1);
}

function shade(origin, direction, bounces) {
  const hit = nearestHit(origin, direction);
  if (!hit) return sky;
  const { sphere, distance } = hit;
  const point = origin.plus(direction.times(distance));
  const normal = point.minus(sphere.center).unit();
  const color = sphere.color.times(brightness(point, normal));
  if (bounces === 0 || sphere.shine === 0) return color;
  const mirrored = direction.minus(normal.times(direction.dot(normal) * 2));
  const reflection = shade(point, mirrored, bounces - 1);
  return color.times(1 - sphere.shine).plus(reflection.times(sphere.shine));
}

const level = (part) => Math.min(255, Math.floor(part * 255));

function render(width, height) {
  let red = 0, green = 0, blue = 0;
  for (let row = 0; row < height; row++) {
    const y = (height / 2 - row) / height;
    for (let column = 0; column < width; column++) {
      const x = (column - width / 2) / height;
      const color = shade(eye, new Vec(x, y, -1).unit(), 4);
      red += level(color.x);
      green += level(color.y);
      blue += level(color.z);
    }
  }
  console.log(red, green, blue);
}

render(960, 720);
