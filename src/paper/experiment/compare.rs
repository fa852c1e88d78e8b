//! Two strategies on one constraint.

use std::cmp::Ordering;

use super::statistics::{RankSum, Tally, fisher, odds_ratio, rank_sum};
use super::{Run, Subject};

/// The level of significance.
pub(super) const ALPHA: f64 = 0.05;

pub(super) struct Comparison {
    pub fisher: f64,
    pub odds_ratio: f64,
    pub evaluations: RankSum,
    pub time: RankSum,
}

impl Comparison {
    pub fn of(subject: &Subject, a: usize, b: usize) -> Self {
        let [tally_a, tally_b] = [a, b].map(|strategy| {
            let successes = subject.runs[strategy].iter().filter(|run| run.success).count();
            Tally { successes: successes as u32, failures: (subject.runs[strategy].len() - successes) as u32 }
        });
        let ranks = |measure| rank_sum(&subject.sample(a, measure), &subject.sample(b, measure));
        Self {
            fisher: fisher(tally_a, tally_b),
            odds_ratio: odds_ratio(tally_a, tally_b),
            evaluations: ranks(Run::evaluations),
            time: ranks(Run::milliseconds),
        }
    }

    /// `Greater` if the first strategy succeeds significantly more often.
    pub fn by_success(&self) -> Ordering {
        if self.fisher < ALPHA { self.odds_ratio.total_cmp(&1.0) } else { Ordering::Equal }
    }

    /// As in the paper, evaluations decide where success rates do not.
    pub fn by_success_then_evaluations(&self) -> Ordering {
        self.by_success().then(cheaper(self.evaluations))
    }

    pub fn by_time(&self) -> Ordering {
        cheaper(self.time)
    }
}

fn cheaper(test: RankSum) -> Ordering {
    if test.p < ALPHA { 0.5f64.total_cmp(&test.a12) } else { Ordering::Equal }
}
