//! A hare and a tortoise race for a carrot. Rust has the world, the clock and the drawing, and each
//! animal is an axol task. Run it with `cargo run -p game`.

use std::time::Duration;

use axol_macros::{expose, include_axol};
use axol_rt::{Error, Loan, Runtime};

const FRAME: Duration = Duration::from_millis(500);

#[expose]
struct World {
    pub finish: usize,
    pub winner: Option<String>,
    runners: Vec<(String, usize)>,
}

#[expose]
impl World {
    /// Puts a runner at the start, and gives its lane.
    pub fn enter(&mut self, name: String) -> usize {
        self.runners.push((name, 0));
        self.runners.len() - 1
    }

    /// Gives the runner's new place.
    pub fn advance(&mut self, lane: usize, steps: usize) -> usize {
        let place = &mut self.runners[lane].1;
        *place = self.finish.min(*place + steps);
        *place
    }
}

impl World {
    fn draw(&self) -> String {
        let lanes = self.runners.iter().map(|(name, place)| {
            let (behind, ahead) = (".".repeat(*place), ".".repeat(self.finish - place));
            format!("{behind}{}{ahead}", &name[..1])
        });
        Vec::from_iter(lanes).join(" ")
    }
}

fn main() -> Result<(), Error> {
    let mut state = World {
        finish: 6,
        winner: None,
        runners: Vec::new(),
    };
    // The script's `import("@world")` gives this. It stands for `state` while that is lent.
    let world = Loan::new();
    let runtime = Runtime::with_given_time();
    world.lend(&mut state, || runtime.enter(|| include_axol!("race.axol")))?;

    for frame in 1.. {
        world.lend(&mut state, || {
            if frame == 6 {
                runtime.broadcast("cheer")?;
            }
            runtime.step_by(FRAME)
        })?;
        println!("{}", state.draw());
        if let Some(winner) = &state.winner {
            println!("{winner} wins in frame {frame}");
            break;
        }
    }
    // This cancels the loser, whose clean-up still finds the world.
    world.lend(&mut state, || drop(runtime));
    Ok(())
}
