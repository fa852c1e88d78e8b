//! How much of a model an abstraction takes in. More finds more proofs and takes longer; any amount is sound.

/// The first five say how far the terms and formulas may grow, by unfolding bodies and instantiating axioms.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// For each condition.
    pub(super) condition: usize,
    /// For each body on the way to the decision.
    pub(super) path: usize,
    /// For one body of each of the ways together.
    pub(super) all_paths: usize,
    /// For what follows from those, before any question is asked.
    pub(super) saturation: usize,
    /// For the instances that a solution of the formula calls for.
    pub(super) refinement: usize,
    /// Callers are followed this far up, as long as that makes at most this many ways.
    pub(super) caller_depth: usize,
    pub(super) ways: usize,
    /// Whether those of a recursive body are too.
    pub(super) follows_recursion: bool,
    /// Bodies are unfolded this deep, and only where a call has at most this many.
    pub(super) unfoldings: u8,
    pub(super) dispatch: usize,
    /// The Boolean models that the solver may try beyond its usual number.
    pub(super) solver_rounds: usize,
    /// The variables of all the Boolean models that it may try for the decision.
    pub(super) solver_ration: Option<usize>,
}

impl Effort {
    /// For every decision, where the prover also guides the search.
    pub const QUICK: Self = Self {
        condition: 400,
        path: 300,
        all_paths: 1_800,
        saturation: 1_200,
        refinement: 0,
        caller_depth: 3,
        ways: 6,
        follows_recursion: false,
        unfoldings: 6,
        dispatch: 6,
        solver_rounds: 0,
        solver_ration: None,
    };

    /// For the few conditions that are then still open.
    pub const THOROUGH: Self = Self {
        condition: 8_000,
        path: 20_000,
        all_paths: 40_000,
        saturation: 0,
        refinement: 8_000,
        caller_depth: 5,
        ways: 24,
        follows_recursion: true,
        unfoldings: 10,
        dispatch: 24,
        solver_rounds: 100,
        solver_ration: Some(2_000_000),
    };
}
