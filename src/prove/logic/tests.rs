use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::prove::tests::z3;

struct Numbered;

impl Vocabulary for Numbered {
    fn describe(&self, symbol: Symbol) -> String {
        format!("{symbol:?}")
    }
}

fn sum(terms: &[(i32, Unknown)], constant: i32) -> Linear {
    let add =
        |sum: Linear, &(factor, unknown): &(i32, Unknown)| sum.plus_times(factor.into(), &unknown.into()).unwrap();
    terms.iter().fold(constant.into(), add)
}

fn is_satisfiable(logic: &Logic, props: &[Prop]) -> bool {
    let verdict = Solver::default().solve(logic, props);
    assert_ne!(verdict, Verdict::GaveUp);
    verdict == Verdict::Satisfiable
}

#[test]
fn a_solution_says_nothing_of_what_was_made_after_it() {
    let (mut logic, mut solver) = (Logic::default(), Solver::default());
    let old = logic.unknown(true);
    let is_two = logic.equal(&old.into(), &2.into());
    assert_eq!(solver.solve(&logic, &[is_two]), Verdict::Satisfiable);
    let (new, individual, solution) = (logic.unknown(true), logic.individual(false), solver.solution());
    let numbers = [old.into(), new.into(), sum(&[(1, old), (1, new)], 0)].map(|linear| solution.number(&linear));
    assert_eq!(numbers, [Some(2.into()), None, None]);
    assert_eq!((solution.leader(individual), solution.tags(individual)), (individual, None));
}

#[test]
fn integers_have_gaps_that_reals_have_not() {
    for is_integer in [true, false] {
        let mut logic = Logic::default();
        let (x, y) = (logic.unknown(is_integer), logic.unknown(is_integer));
        // Pugh's parallelogram, which holds no lattice point although its shadow does.
        let (first, second) = (sum(&[(11, x), (13, y)], 0), sum(&[(7, x), (-9, y)], 0));
        let bounds = [(&27.into(), &first), (&first, &45.into()), (&(-10).into(), &second), (&second, &4.into())];
        let bounds = bounds.map(|(low, high)| logic.at_most(low, high));
        assert_eq!(is_satisfiable(&logic, &bounds), !is_integer);
    }
}

#[test]
fn a_solution_is_near_zero_and_a_short_decimal() {
    let mut logic = Logic::default();
    let (whole, real) = (Linear::from(logic.unknown(true)), Linear::from(logic.unknown(false)));
    let (low, high) = (Ratio::new(225, 100).unwrap().into(), Ratio::new(250, 100).unwrap().into());
    let props = [!logic.at_most(&(-7).into(), &whole), !logic.at_most(&real, &low), !logic.at_most(&high, &real)];
    let mut solver = Solver::default();
    assert_eq!(solver.solve(&logic, &props), Verdict::Satisfiable);
    assert_eq!([&whole, &real].map(|it| solver.solution().number(it)), [Some((-8).into()), Ratio::new(23, 10)]);
}

#[test]
fn an_overflow_refutes_nothing() {
    let mut logic = Logic::default();
    let (x, huge) = (Linear::from(logic.unknown(true)), Linear::from(Ratio::whole(i64::MAX).unwrap()));
    let y = Linear::from(logic.unknown(true));
    let props = [!logic.at_most(&x, &huge), !logic.at_most(&y, &x), !logic.at_most(&y.minus(&huge).unwrap(), &huge)];
    assert!(!matches!(Solver::default().solve(&logic, &props), Verdict::Unsatisfiable(_)));
}

#[test]
fn a_core_is_minimal() {
    let mut logic = Logic::default();
    let [x, y] = [(); 2].map(|()| Linear::from(logic.unknown(true)));
    let props = [
        logic.at_most(&x, &3.into()),
        logic.free(),
        logic.at_most(&y, &x),
        logic.at_most(&4.into(), &y),
        logic.at_most(&0.into(), &x),
    ];
    assert_eq!(Solver::default().core(&logic, &[], &props), Some(vec![props[0], props[2], props[3]]));
}

struct RandomLogic {
    rng: ChaCha8Rng,
    logic: Logic,
    unknowns: [Unknown; 4],
    individuals: [Individual; 5],
}

impl RandomLogic {
    fn new(seed: u64) -> Self {
        let (mut rng, mut logic) = (ChaCha8Rng::seed_from_u64(seed), Logic::default());
        let share_of_integers = [1.0, 1.0, 0.5, 0.0][seed as usize % 4];
        let unknowns = [(); 4].map(|()| logic.unknown(rng.random_bool(share_of_integers)));
        let individuals = [true, true, false, false, false].map(|is_constant| logic.individual(is_constant));
        Self { rng, logic, unknowns, individuals }
    }

    fn atom(&mut self) -> Prop {
        let [a, b] = [(); 2].map(|()| self.individuals[self.rng.random_range(0..5)]);
        let terms: Vec<_> = (0..self.rng.random_range(1..=3))
            .map(|_| (self.rng.random_range(-7..=7), self.unknowns[self.rng.random_range(0..4)]))
            .collect();
        let linear = sum(&terms, self.rng.random_range(-20..=20));
        let atom = match self.rng.random_range(0..10) {
            0 | 1 => self.logic.same(a, b),
            2 => self.logic.tagged(a, (0..3).filter(|_| self.rng.random_bool(0.5)).collect()),
            3 => return self.logic.equal(&linear, &0.into()),
            _ => self.logic.at_most(&linear, &0.into()),
        };
        atom.being(self.rng.random_bool(0.6))
    }

    fn clause(&mut self) -> Prop {
        let atoms: Vec<_> = (0..self.rng.random_range(1..=2)).map(|_| self.atom()).collect();
        self.logic.or(atoms)
    }
}

#[test]
fn agrees_with_z3_on_random_formulas() {
    const FORMULAS: u64 = 200;
    let (mut scripts, mut verdicts) = (Vec::new(), Vec::new());
    for seed in 0..FORMULAS {
        let mut random = RandomLogic::new(seed);
        let clauses: Vec<_> = (0..12).map(|_| random.clause()).collect();
        let mut script = Script::new(&[]);
        let mut writer = script.copy(&random.logic, &Numbered, "x");
        clauses.iter().for_each(|&clause| writer.assert(clause, "a clause"));
        scripts.push(script.finish());
        verdicts.push(match Solver::default().solve(&random.logic, &clauses) {
            Verdict::Satisfiable => "sat",
            Verdict::Unsatisfiable(_) => "unsat",
            Verdict::GaveUp => "unknown",
        });
    }
    let count = |wanted| verdicts.iter().filter(|&&verdict| verdict == wanted).count();
    assert!(count("sat") > 40 && count("unsat") > 40 && count("unknown") < 4, "{verdicts:?}");
    for ((answer, verdict), script) in z3(&scripts).iter().flatten().zip(&verdicts).zip(&scripts) {
        assert!(answer == verdict || *verdict == "unknown", "Z3 says {answer}, not {verdict}, of\n{script}");
    }
}
