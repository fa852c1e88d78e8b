//! Why a condition has neither a pair nor a proof.

macro_rules! causes {
    ($($(#[$doc:meta])* $cause:ident = $code:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Cause { $($(#[$doc])* $cause,)* }

        impl Cause {
            /// The word that reports use.
            pub fn code(self) -> &'static str {
                match self { $(Self::$cause => $code,)* }
            }

            /// `None` for a code of a later release.
            pub fn from_code(code: &str) -> Option<Self> {
                match code { $($code => Some(Self::$cause),)* _ => None }
            }
        }
    };
}

causes! {
    /// The search failed.
    Budget = "budget",
    /// The measured tests hold no pair.
    Missing = "missing",
    /// Likewise, where a test needs arguments or an earlier state.
    MissingCall = "missing-call",
    /// No valid object of the context was found.
    NoObject = "no-object",
    Limit = "limit",
    /// One of the paper's searches stalled on dependent clauses.
    Conflict = "conflict",
    /// The paper's searches do not try it.
    Strategy = "strategy",
    /// The verifier refused a test of the pair.
    NotReproduced = "not-reproduced",
    /// The verifier refused a proof.
    InternalError = "internal-error",
    NoBody = "no-body",
    BrokenBody = "broken-body",
    SelfLifetime = "self-lifetime",
    PartialMetamodel = "partial-metamodel",
    /// Any other premise.
    Assumption = "assumption",
    DataTypeContext = "data-type-context",
}

impl Cause {
    /// Whether more search cannot help. The condition is then `unsupported`, and otherwise `unknown`.
    pub fn is_unsupported(self) -> bool {
        matches!(
            self,
            Self::NoBody
                | Self::BrokenBody
                | Self::SelfLifetime
                | Self::PartialMetamodel
                | Self::Assumption
                | Self::DataTypeContext
        )
    }
}
