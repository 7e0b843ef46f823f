class Shape {
  cost() { return this.area() * 3 + this.perimeter(); }
}

class Rectangle extends Shape {
  constructor(width, height) {
    super();
    this.width = width;
    this.height = height;
  }
  area() { return this.width * this.height; }
  perimeter() { return (this.width + this.height) * 2; }
}

class Frame extends Rectangle {
  area() { return this.perimeter() - 4; }
}

class Triangle extends Shape {
  constructor(unit) {
    super();
    this.unit = unit;
  }
  area() { return 6 * this.unit * this.unit; }
  perimeter() { return this.unit * 12; }
}

function makeShape(n) {
  const size = (n % 17) + 2;
  switch (n % 3) {
    case 0: return new Rectangle(size, 5);
    case 1: return new Frame(size, 7);
    default: return new Triangle(size);
  }
}

let total = 0;
for (let round = 0; round < 500; round++) {
  const shapes = Array.from({ length: 1_000 }, (_, n) => makeShape(n));
  for (let pass = 0; pass < 8; pass++) {
    for (const shape of shapes) total += shape.cost();
  }
}
console.log(total);
