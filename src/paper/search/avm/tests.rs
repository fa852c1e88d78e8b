use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::search::line_search::geometric;

const ALL: RangeInclusive<i64> = i64::MIN..=i64::MAX;

/// The best value, and every value that was asked for.
fn walk(bisect: bool, from: i64, bounds: RangeInclusive<i64>, landscape: impl Fn(i64) -> f64) -> (i64, Vec<i64>) {
    let mut asked = Vec::new();
    let start = Point { value: from, fitness: landscape(from) };
    let probe = |value| {
        asked.push(value);
        Continue::<Infallible, _>(landscape(value))
    };
    let Continue(best) = if bisect { geometric(start, bounds, probe) } else { iterated_pattern(start, bounds, probe) };
    assert_eq!(best.fitness, landscape(best.value));
    (best.value, asked)
}

fn valley(bottom: i64) -> impl Fn(i64) -> f64 {
    move |value| value.abs_diff(bottom) as f64
}

#[test]
fn pattern_steps_double_and_start_again_after_an_overshoot() {
    assert_eq!(walk(false, 0, ALL, valley(10)), (10, vec![-1, 1, 3, 7, 15, 6, 8, 10, 14, 9, 11]));
}

#[test]
fn downwards_wins_if_both_neighbours_are_better() {
    assert_eq!(walk(false, 0, ALL, |value| (value.abs() - 5).abs() as f64).0, -5);
}

#[test]
fn both_searches_find_the_bottom_or_the_nearest_bound() {
    for (bisect, bottom, from) in
        (-60..60).flat_map(|bottom| [(false, bottom, 7), (true, bottom, 7), (true, bottom, -40)])
    {
        let (best, asked) = walk(bisect, from, -40..=50, valley(bottom));
        assert_eq!(best, bottom.clamp(-40, 50));
        assert!(asked.iter().all(|value| (-40..=50).contains(value)));
    }
}

#[test]
fn bisection_needs_fewer_evaluations_from_far_away() {
    let [iterated, bisected] = [false, true].map(|bisect| walk(bisect, 0, ALL, valley(733_007_751_850)));
    assert_eq!(iterated.0, bisected.0);
    assert!(bisected.1.len() <= 3 * 41 && bisected.1.len() < iterated.1.len() / 2);
}

#[test]
fn the_ends_of_the_integers_do_not_overflow() {
    for (bisect, end) in [(false, i64::MAX), (true, i64::MAX), (false, i64::MIN), (true, i64::MIN)] {
        assert_eq!(walk(bisect, end - 1000 * end.signum(), ALL, valley(end)).0, end);
    }
}

struct Toy {
    values: Vec<i64>,
    ordered: bool,
    landscape: fn(&[i64]) -> f64,
    rng: ChaCha8Rng,
    evaluations: u64,
}

impl Toy {
    fn new(values: &[i64], landscape: fn(&[i64]) -> f64) -> Self {
        Self { values: values.to_vec(), ordered: true, landscape, rng: ChaCha8Rng::seed_from_u64(1), evaluations: 0 }
    }

    fn run(&mut self, mut counter: Counter) -> (Stop, u64) {
        let start = (self.landscape)(&self.values);
        let Break(stop) = alternate(self, start, &mut counter);
        assert_eq!(counter.used(), self.evaluations);
        (stop, counter.used())
    }
}

impl Objective for Toy {
    fn variable_count(&mut self) -> usize {
        self.values.len()
    }

    fn variable(&mut self, index: usize) -> Variable {
        Variable { value: self.values[index], bounds: -100..=100, ordered: self.ordered }
    }

    fn fitness(&mut self) -> f64 {
        self.evaluations += 1;
        (self.landscape)(&self.values)
    }

    fn fitness_with(&mut self, index: usize, value: i64) -> f64 {
        let old = std::mem::replace(&mut self.values[index], value);
        let fitness = self.fitness();
        self.values[index] = old;
        fitness
    }

    fn assign(&mut self, index: usize, value: i64) {
        self.values[index] = value;
    }

    fn randomize(&mut self) {
        self.values.iter_mut().for_each(|value| *value = self.rng.random_range(-100..=100));
    }
}

#[test]
fn variables_take_turns_until_the_candidate_is_a_solution() {
    let mut toy = Toy::new(&[0, 0, 0], |v| (v[0].abs_diff(42) + v[1].abs_diff(-17) + v[2].abs_diff(99)) as f64);
    assert_eq!(toy.run(Counter::new(100, None)).0, Stop::Solved);
    assert_eq!(toy.values, [42, -17, 99]);
}

#[test]
fn a_restart_leaves_a_local_optimum() {
    let mut toy = Toy::new(&[-50], |v| (v[0].abs_diff(-50) + 1).min(v[0].abs_diff(50)) as f64);
    assert_eq!(toy.run(Counter::new(500, None)).0, Stop::Solved);
    assert_eq!(toy.values, [50]);
}

#[test]
fn unordered_values_are_tried_in_turn() {
    let mut toy = Toy { ordered: false, ..Toy::new(&[0], |v| f64::from(v[0] != -91)) };
    assert_eq!(toy.run(Counter::new(500, None)), (Stop::Solved, 10));
}

#[test]
fn level_ground_uses_exactly_the_budget_with_or_without_variables() {
    for (budget, values) in (0..12).flat_map(|budget| [(budget, &[][..]), (budget, &[3, 4])]) {
        assert_eq!(Toy::new(values, |_| 1.0).run(Counter::new(budget, None)), (Stop::Exhausted, budget));
    }
}

#[test]
fn a_search_stalls_when_its_patience_ends() {
    assert_eq!(Toy::new(&[0], |_| 1.0).run(Counter::new(100, Some(50))), (Stop::Stalled, 51));
}

#[test]
fn random_search_hits_a_wide_target_and_misses_a_narrow_one() {
    let mut wide = Toy::new(&[0], |v| f64::from(v[0] < 80));
    assert_eq!(sample(&mut wide, &mut Counter::new(200, None)), Break(Stop::Solved));
    assert!(wide.values[0] >= 80);
    let mut try_align = Toy::new(&[0; 3], |v| v.iter().map(|value| value.abs_diff(7) as f64).sum());
    assert_eq!(sample(&mut try_align, &mut Counter::new(200, None)), Break(Stop::Exhausted));
}
