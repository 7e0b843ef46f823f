use std::fmt;

pub struct Tank {
    pub litres: f64,
    pub fish_names: Vec<String>,
    pub water: Water,
    refills: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Water {
    Fresh,
    Salt,
}

impl Water {
    pub fn other(self) -> Water {
        match self {
            Water::Fresh => Water::Salt,
            Water::Salt => Water::Fresh,
        }
    }
}

impl Tank {
    pub const BRIM: f64 = 100.0;

    pub fn new(litres: f64, water: Option<Water>) -> Result<Self, String> {
        if litres > Self::BRIM {
            return Err(format!("{litres} litres overflow"));
        }
        Ok(Tank {
            litres,
            fish_names: Vec::new(),
            water: water.unwrap_or(Water::Fresh),
            refills: 0,
        })
    }

    pub fn empty() -> Tank {
        Tank::new(0.0, None).unwrap()
    }

    pub fn drain(&mut self, litres: f64) -> f64 {
        self.litres -= litres;
        self.litres
    }

    pub fn stock(&mut self, name: &str) -> &mut Self {
        self.fish_names.push(name.into());
        self
    }

    pub fn pour_from(&mut self, other: &mut Tank) -> u32 {
        self.litres += std::mem::take(&mut other.litres);
        self.refills += 1;
        self.refills
    }

    pub fn fish(&self) -> impl Iterator<Item = &str> {
        self.fish_names.iter().map(String::as_str)
    }

    pub fn visit(&self, mut visitor: impl FnMut(&str)) {
        self.fish().for_each(|name| visitor(name));
    }

    pub fn sell(self) -> Vec<String> {
        self.fish_names
    }

    pub fn raw(&self) -> *const f64 {
        &self.litres
    }
}

impl fmt::Display for Tank {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "a tank of {} litres", self.litres)
    }
}

pub fn total(tanks: &[&Tank]) -> f64 {
    tanks.iter().map(|tank| tank.litres).sum()
}

#[derive(Clone)]
pub struct Point(pub i64, pub i64);

pub fn origin() -> Point {
    Point(0, 0)
}

pub struct Pump {
    pub name: String,
}

impl Pump {
    pub fn new(name: String) -> Self {
        Pump { name }
    }
}

impl Drop for Pump {
    fn drop(&mut self) {
        println!("{} stops", self.name);
    }
}
