class Gain {
  constructor(factor) { this.factor = factor; }
  process(sample) { return sample * this.factor; }
}

class Offset {
  constructor(amount) { this.amount = amount; }
  process(sample) { return sample + this.amount; }
}

class Clip {
  constructor(limit) { this.limit = limit; }
  process(sample) { return Math.max(Math.min(sample, this.limit), -this.limit); }
}

class Smooth {
  constructor(rate) {
    this.rate = rate;
    this.level = 0;
  }
  process(sample) {
    this.level += (sample - this.level) * this.rate;
    return this.level;
  }
}

class Echo {
  constructor(delay, decay) {
    this.past = new Array(delay).fill(0);
    this.at = 0;
    this.decay = decay;
  }
  process(sample) {
    const mixed = sample + this.past[this.at] * this.decay;
    this.past[this.at] = mixed;
    this.at = (this.at + 1) % this.past.length;
    return mixed;
  }
}

class Gate {
  constructor(threshold) { this.threshold = threshold; }
  process(sample) { return Math.abs(sample) < this.threshold ? 0 : sample; }
}

const effects = [
  new Gain(2), new Offset(-0.1), new Smooth(0.5), new Clip(1), new Echo(441, 0.4), new Gate(0.05),
  new Smooth(0.25), new Gain(0.8), new Echo(1_000, 0.25), new Offset(0.02), new Gate(0.01), new Clip(0.9),
];

let loudness = 0;
for (let tick = 0; tick < 3_000_000; tick++) {
  let sample = (tick % 200) / 100 - 1;
  for (const effect of effects) sample = effect.process(sample);
  loudness += Math.abs(sample);
}
console.log(loudness.toFixed(4));
