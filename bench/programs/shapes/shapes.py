from abc import ABC, abstractmethod


class Shape(ABC):
    @abstractmethod
    def area(self) -> int: ...

    @abstractmethod
    def perimeter(self) -> int: ...

    def cost(self) -> int:
        return self.area() * 3 + self.perimeter()


class Rectangle(Shape):
    def __init__(self, width: int, height: int) -> None:
        self.width = width
        self.height = height

    def area(self) -> int:
        return self.width * self.height

    def perimeter(self) -> int:
        return (self.width + self.height) * 2


class Frame(Rectangle):
    def area(self) -> int:
        return self.perimeter() - 4


class Triangle(Shape):
    def __init__(self, unit: int) -> None:
        self.unit = unit

    def area(self) -> int:
        return 6 * self.unit * self.unit

    def perimeter(self) -> int:
        return self.unit * 12


def make_shape(n: int) -> Shape:
    size = n % 17 + 2
    match n % 3:
        case 0:
            return Rectangle(size, 5)
        case 1:
            return Frame(size, 7)
        case _:
            return Triangle(size)


def main() -> None:
    total = 0
    for _ in range(500):
        shapes = [make_shape(n) for n in range(1_000)]
        for _ in range(8):
            for shape in shapes:
                total += shape.cost()
    print(total)


main()
