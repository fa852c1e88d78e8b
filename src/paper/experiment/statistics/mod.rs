//! The tests and effect sizes that Arcuri and Briand recommend for randomised algorithms. All tests are two-sided.

#[cfg(test)]
mod tests;

/// How often one strategy succeeded and failed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub successes: u32,
    pub failures: u32,
}

/// The p-value of Fisher's exact test.
pub(crate) fn fisher(a: Tally, b: Tally) -> f64 {
    let table = [a.successes, a.failures, b.successes, b.failures];
    fishers_exact::fishers_exact(&table).map_or(f64::NAN, |test| test.two_tail_pvalue.min(1.0))
}

/// The odds of success of `a` over those of `b`. Each count is raised by a half, so that it is always finite.
pub(crate) fn odds_ratio(a: Tally, b: Tally) -> f64 {
    let odds = |tally: Tally| (f64::from(tally.successes) + 0.5) / (f64::from(tally.failures) + 0.5);
    odds(a) / odds(b)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RankSum {
    /// Of the Wilcoxon rank-sum test, by the normal approximation with corrections for ties and continuity.
    pub p: f64,
    /// Vargha and Delaney's measure: the chance that a value of `a` exceeds one of `b`, a tie counting half.
    pub a12: f64,
}

/// Neither sample may be empty.
pub(crate) fn rank_sum(a: &[f64], b: &[f64]) -> RankSum {
    let mut pooled: Vec<(f64, bool)> = a.iter().map(|&x| (x, true)).chain(b.iter().map(|&x| (x, false))).collect();
    pooled.sort_by(|x, y| x.0.total_cmp(&y.0));
    let (mut below, mut ranks_of_a, mut ties) = (0.0, 0.0, 0.0);
    for tied in pooled.chunk_by(|x, y| x.0 == y.0) {
        let size = tied.len() as f64;
        ranks_of_a += (below + (size + 1.0) / 2.0) * tied.iter().filter(|(_, in_a)| *in_a).count() as f64;
        ties += size * size * size - size;
        below += size;
    }
    let (m, n, total) = (a.len() as f64, b.len() as f64, below);
    let u = ranks_of_a - m * (m + 1.0) / 2.0;
    let variance = m * n / 12.0 * (total + 1.0 - ties / (total * (total - 1.0)));
    let excess = (u - m * n / 2.0).abs() - 0.5;
    RankSum { p: if excess > 0.0 { normal_tails(excess / variance.sqrt()) } else { 1.0 }, a12: u / (m * n) }
}

/// The chance that a standard normal value lies further than `z` from zero.
fn normal_tails(z: f64) -> f64 {
    const TERMS: u32 = 100;
    let twice_density = (-z * z / 2.0).exp() * (2.0 / std::f64::consts::PI).sqrt();
    if z < 3.0 {
        // The series z + z³/3 + z⁵/(3·5) + ... gives the mass within.
        let terms = (1..TERMS).scan(z, |term, k| Some(std::mem::replace(term, *term * z * z / f64::from(2 * k + 1))));
        1.0 - twice_density * terms.sum::<f64>()
    } else {
        // Laplace's continued fraction keeps its relative accuracy far out, where the series cancels.
        twice_density / (1..TERMS).rev().fold(z, |tail, k| z + f64::from(k) / tail)
    }
}

/// The least value, the three quartiles and the greatest, interpolated linearly. The sample may not be empty.
pub(crate) fn five_numbers(sample: &[f64]) -> [f64; 5] {
    let mut sorted = sample.to_vec();
    sorted.sort_by(f64::total_cmp);
    [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| {
        let position = share * (sorted.len() - 1) as f64;
        let (low, high) = (sorted[position.floor() as usize], sorted[position.ceil() as usize]);
        low + (high - low) * position.fract()
    })
}
