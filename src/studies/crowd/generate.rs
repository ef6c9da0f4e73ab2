//! The random problems of the paper's section 6.

use super::{Place, Problem, Task, Utility, Window};
use crate::InputError;
use crate::engine::Random;
use crate::units::{Point, Seconds};

/// Twenty minutes' walk at [`METRES_PER_SECOND`].
const SIDE_M: f64 = 1200.0;
const METRES_PER_SECOND: f64 = 1.0;
const DURATION: (Seconds, Seconds) = (Seconds::new(5 * 60), Seconds::new(30 * 60));
const WINDOW: (Seconds, Seconds) = (Seconds::new(20 * 60), Seconds::new(120 * 60));

impl Problem {
    /// A problem as the paper draws them, with `horizon` from departure to deadline.
    ///
    /// All places lie in a square that takes 20 minutes to cross. Tasks take 5 to 30 minutes, and
    /// their windows, of 20 to 120 minutes, meet the trip. The paper does not say how utilities are
    /// drawn: here they are whole numbers from 1 to 100. Everything is uniform.
    pub fn random(tasks: usize, horizon: Seconds, seed: u64) -> Result<Self, InputError> {
        Self::check_size(tasks)?;
        let mut random = Random::new(seed, "trajectory problem", 0);
        let mut coordinate = || random.unit() * SIDE_M;
        let points: Vec<_> =
            (0..tasks + 2).map(|_| Point { x: coordinate(), y: coordinate() }).collect();
        // Late enough for no window to open before 0.
        let depart = WINDOW.1;
        let task = |number: usize| {
            let width = random.between(WINDOW.0, WINDOW.1);
            let opens = random.between(depart - width, depart + horizon.max(Seconds::ZERO));
            let duration = random.between(DURATION.0, DURATION.1);
            let utility = Utility::whole(1 + random.below(100) as u32);
            Task::new(
                number.to_string(),
                Window { opens, closes: opens + width },
                duration,
                utility,
            )
        };
        let travel = |from: Place, to: Place| {
            let distance = points[from.row(tasks)].distance_to(points[to.row(tasks)]);
            Seconds::from_f64(distance.as_f64() / METRES_PER_SECOND)
        };
        let trip = Window { opens: depart, closes: depart + horizon };
        Self::new(trip, (1..=tasks).map(task).collect::<Result<_, _>>()?, travel)
    }
}
